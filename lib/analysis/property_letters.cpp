// What each letter can do, from which the monitor knows the work that it can leave out.
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "analysis/property.h"
#include "base/limits.h"
#include "base/text.h"
#include "zone/zone.h"

namespace skewmon::internal {

void Property::describe_letters(const Hosts& hosts) {
  for (const ActionId action : machine_.alphabet()) {
    const HostId host = hosts.owner(action);
    letters_.push_back({action, host, host, hosts[host].skew, 0, 0, false, false, hosts.label(action)});
    if (listened_.empty() || listened_.back() != host) listened_.push_back(host);
    largest_skew_ = std::max(largest_skew_, hosts[host].skew);
  }
  if (spec_.causes.size() > kMostCauses) {
    spec_.source.fail(fmt::format("a property may have at most {} pairs in `causes`", kMostCauses));
  }
  const auto mark = [&](const Label& label, CauseSet LetterInfo::*role, size_t pair) {
    bool found = false;
    for (const ActionId action : label.actions) {
      const std::optional<Letter> letter = machine_.letter(action);
      if (!letter) continue;
      LetterInfo& info = letters_[*letter];
      info.*role |= CauseSet{1} << pair;
      if ((info.cause_in & info.effect_in) != 0)
        spec_.source.fail(quote(label.text) + " cannot cause itself");
      found = true;
    }
    if (!found) {
      spec_.source.fail("`causes` names " + quote(label.text) +
                        ", which is on no edge; add it to `alphabet`");
    }
  };
  for (size_t pair = 0; pair < spec_.causes.size(); ++pair) {
    mark(spec_.causes[pair].cause, &LetterInfo::cause_in, pair);
    mark(spec_.causes[pair].effect, &LetterInfo::effect_in, pair);
  }
  // A key whose clocks run from the start is opened by any event, so there none is ignorable.
  const bool opens_key = spec_.per_key && times_its_start();
  for (Letter letter = 0; letter < letters_.size(); ++letter) {
    LetterInfo& info = letters_[letter];
    info.ignorable = !opens_key && info.cause_in == 0 && info.effect_in == 0 && machine_.is_inert(letter);
    for (LocationId from = kViolated + 1; from < machine_.location_count(); ++from) {
      for (const Move& move : machine_.moves(from, letter))
        info.notice = std::min(info.notice, notice_of(from, move));
    }
  }
}

Duration Property::notice_of(LocationId from, const Move& move) const {
  const Fate& after = fate(move.target);
  const ClockSet live = machine_.live_clocks(move.target);
  const bool changes = move.target != from || (move.reset & live) != 0;
  if (!changes || (after.inevitable.empty() && after.never.empty())) return kLongestDuration;
  if (live == 0 || (live & ~move.reset) != 0) return {};
  Duration notice = kLongestDuration;
  for (const std::vector<Guard>* guards : {&after.inevitable, &after.never}) {
    for (const Guard& guard : *guards) {
      Zone waited = Zone::zero(machine_.zone_size());
      waited.elapse();
      if (waited.constrain(guard)) notice = std::min(notice, Duration{-waited.bound(0, 1).value()});
    }
  }
  return notice;
}

void Property::find_commuting_letters() {
  // Keys seldom overlap with themselves, and causes tie events to their dates.
  if (spec_.per_key || !spec_.causes.empty()) return;
  constexpr size_t kMostDistinct = 64;
  std::set<std::vector<LocationId>> accepted;
  for (Letter letter = 0; letter < letters_.size(); ++letter) {
    std::vector<LocationId> to;
    for (LocationId from = 0; from < machine_.location_count(); ++from) {
      const Move& move = machine_.moves(from, letter).front();
      const auto traits = [this](LocationId at) {
        return std::tuple(machine_.live_clocks(at), is_sink(at),
                          std::tie(fate(at).inevitable, fate(at).never, fate(at).undecided));
      };
      if (!move.guard.empty() || (move.reset & machine_.live_clocks(from)) != 0 ||
          traits(from) != traits(move.target))
        break;
      to.push_back(move.target);
    }
    const auto commutes_with = [&](const std::vector<LocationId>& other) {
      return std::equal(to.begin(), to.end(), other.begin(),
                        [&](LocationId mine, LocationId theirs) { return other[mine] == to[theirs]; });
    };
    letters_[letter].commutes = to.size() == machine_.location_count() &&
                                (accepted.size() < kMostDistinct || accepted.contains(to)) &&
                                std::all_of(accepted.begin(), accepted.end(), commutes_with);
    if (letters_[letter].commutes) accepted.insert(to);
  }
}

// Hosts of equal skew whose actions all have one effect can swap the dates of their events unnoticed, so
// taking those events in the order of their stamps loses no configuration. A cause cannot, as its effect
// is tied to it.
void Property::share_tracks() {
  if (!spec_.shared_tracks) return;
  using Effect = std::vector<std::tuple<LocationId, Guard, ClockSet, LocationId>>;
  std::map<HostId, std::optional<Effect>> sole_effect;
  for (Letter letter = 0; letter < letters_.size(); ++letter) {
    if (letters_[letter].ignorable) continue;
    Effect effect;
    for (LocationId from = 0; from < machine_.location_count(); ++from) {
      for (const Move& move : machine_.moves(from, letter))
        effect.emplace_back(from, move.guard, move.reset, move.target);
    }
    const auto [known, is_new] = sole_effect.try_emplace(letters_[letter].host, effect);
    if ((!is_new && known->second != effect) || letters_[letter].cause_in != 0) known->second.reset();
  }
  std::map<std::pair<Duration, Effect>, HostId> tracks;
  for (LetterInfo& info : letters_) {
    if (const std::optional<Effect>& effect = sole_effect[info.host]) {
      info.track = kMostHosts + tracks.try_emplace({info.skew, *effect}, info.host).first->second;
    }
  }
  // A host that shares with none needs no second track.
  for (LetterInfo& info : letters_) {
    const auto shares = [&](const LetterInfo& other) {
      return other.track == info.track && other.host != info.host;
    };
    if (info.track == kMostHosts + info.host && std::none_of(letters_.begin(), letters_.end(), shares))
      info.track = info.host;
  }
}

}  // namespace skewmon::internal
