#include "node/judge/judge.h"

#include <algorithm>

namespace skewmon::internal {
namespace {

// In units of a Budget. Properties that have fallen behind share the first, and all of them the second.
constexpr int64_t kWorkPerStep = 400'000;
constexpr int64_t kMostWorkPerStep = 2 * kWorkPerStep;
constexpr int64_t kLeastTurn = kWorkPerStep / 32;
// Work that gives no verdict waits this long for a watermark, so that requests for those that do stand alone.
constexpr Duration kUnhurried = 50 * kMillisecond;

}  // namespace

void Judge::configure(const std::vector<PropertyPtr>& properties, std::optional<Instant> now) {
  std::map<std::string, std::unique_ptr<JudgedProperty>> previous;
  for (std::unique_ptr<JudgedProperty>& judged : std::exchange(properties_, {})) {
    std::unique_ptr<JudgedProperty>& place = previous[judged->property().name()];
    place = std::move(judged);
  }
  std::set<std::string> names;
  for (const PropertyPtr& property : properties) {
    std::unique_ptr<JudgedProperty> judged = std::move(previous[property->name()]);
    if (judged && !judged->reload(property, now)) judged.reset();
    if (!judged) judged = JudgedProperty::open(context_, property, now);
    if (!judged) continue;
    names.insert(property->name());
    properties_.push_back(std::move(judged));
  }
  for (const std::string& name : CheckpointStore::properties_in(context_.journal)) {
    if (!names.contains(name)) JudgedProperty::forget(context_, name);
  }
  feeder_ = std::make_unique<Feeder>(context_, properties_);
}

Judge::Progress Judge::advance() {
  feeder_->feed();
  Progress progress;
  const int64_t turn =
      std::max(kLeastTurn, kWorkPerStep / static_cast<int64_t>(std::max<size_t>(unfinished_, 1)));
  Budget step(kMostWorkPerStep);
  unfinished_ = 0;
  size_t served = 0;
  for (; served < properties_.size() && !step.is_spent(); ++served) {
    JudgedProperty& judged = *properties_[(first_turn_ + served) % properties_.size()];
    const bool was_saving = judged.is_saving();
    const bool was_handing_over = judged.sweep().state().shares.is_handing_over();
    Budget budget(turn);
    unfinished_ += judged.work(budget) ? 0 : 1;
    step.spend(turn - budget.left());
    progress.has_checkpointed |= was_saving && !judged.is_saving();
    progress.has_new_interests |= was_handing_over && !judged.sweep().state().shares.is_handing_over();
  }
  const bool has_served_all = served == properties_.size();
  first_turn_ = has_served_all ? 0 : (first_turn_ + served) % properties_.size();
  if (progress.has_new_interests) drop_the_handed_over();
  progress.has_more = unfinished_ > 0 || !has_served_all || feeder_->has_more();
  return progress;
}

void Judge::drop_the_handed_over() {
  std::erase_if(properties_, [&](const std::unique_ptr<JudgedProperty>& judged) {
    if (judged->has_handed_over()) JudgedProperty::forget(context_, judged->property().name());
    return judged->has_handed_over();
  });
  feeder_ = std::make_unique<Feeder>(context_, properties_);
}

bool Judge::ask_for_checkpoints(uint64_t most_unsaved_bytes) {
  bool is_due = false;
  for (const std::unique_ptr<JudgedProperty>& judged : properties_)
    is_due |= judged->ask_for_checkpoint(most_unsaved_bytes);
  return is_due;
}

void Judge::checkpoint() {
  for (const std::unique_ptr<JudgedProperty>& judged : properties_) judged->checkpoint_now();
}

void Judge::add_interests(HostId host, v1::Demand& demand) const {
  std::map<Share, std::set<uint32_t>> by_share;
  for (const std::unique_ptr<JudgedProperty>& judged : properties_) {
    const KeyShares& shares = judged->sweep().state().shares;
    for (const KeyShares::Period& period : std::span(shares.periods()).subspan(shares.first_needed())) {
      for (const LetterInfo& info : judged->property().letters()) {
        if (info.host != host || period.share == Share::none()) continue;
        std::set<uint32_t>& actions = by_share[period.share];
        if (!info.ignorable) actions.insert(info.action - context_.hosts->first_action(host));
      }
    }
  }
  for (const auto& [share, actions] : by_share) {
    v1::Demand::Interest& interest = *demand.add_interests();
    if (share != Share{}) interest.set_shares(share.count);
    interest.set_share(share.index);
    interest.mutable_actions()->Assign(actions.begin(), actions.end());
  }
}

std::vector<std::optional<Instant>> Judge::wanted_watermarks(std::optional<Instant> until) const {
  std::vector<std::optional<Instant>> wanted(context_.hosts->size());
  for (const std::unique_ptr<JudgedProperty>& judged : properties_) {
    for (const std::optional<Instant>& date : {judged->sweep().next_need(kUnhurried), until}) {
      if (!date || judged->sweep().is_finished()) continue;
      for (const HostId host : judged->property().listened()) {
        const Stream& stream = *context_.streams[host];
        const Instant watermark = stream.skews().watermark_for(*date + judged->property().spec().lookahead);
        if (stream.watermark() < watermark)
          wanted[host] = std::min(wanted[host].value_or(watermark), watermark);
      }
    }
  }
  return wanted;
}

std::set<HostId> Judge::successors() const {
  std::set<HostId> hosts;
  for (const std::unique_ptr<JudgedProperty>& judged : properties_) {
    for (const HostId host : judged->successors()) hosts.insert(host);
  }
  return hosts;
}

void Judge::release_keys(const KeysTakenUp& peers) {
  for (const std::unique_ptr<JudgedProperty>& judged : properties_) {
    if (!judged->sweep().state().shares.awaits_release()) continue;
    bool have_all = true;
    std::optional<Instant> last;
    for (const HostId host : judged->successors()) {
      const auto peer = peers.find((*context_.hosts)[host].name);
      have_all &= peer != peers.end();
      if (peer != peers.end()) last = std::max(last, peer->second);
    }
    if (have_all) judged->release_keys(last);
  }
}

std::optional<Instant> Judge::keys_taken_up() const {
  std::optional<Instant> last;
  for (const std::unique_ptr<JudgedProperty>& judged : properties_)
    last = std::max(last, judged->keys_taken_up());
  return last;
}

bool Judge::is_reported_through(Instant date) const {
  return std::all_of(properties_.begin(), properties_.end(),
                     [&](const std::unique_ptr<JudgedProperty>& judged) {
                       const Sweep& sweep = judged->sweep();
                       return sweep.is_finished() || sweep.reported_through() >= date ||
                              sweep.origin().value_or(kFirstInstant + kNanosecond) > date;
                     });
}

void Judge::describe(v1::Status& status) const {
  for (const std::unique_ptr<JudgedProperty>& judged : properties_)
    judged->describe(*status.add_properties());
}

}  // namespace skewmon::internal
