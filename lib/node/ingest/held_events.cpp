#include "node/ingest/held_events.h"

#include <algorithm>

namespace skewmon::internal {
namespace {

constexpr std::string_view kHeldRows = "held";
constexpr uint64_t kBytesPerHeldEvent = 96;

Instant highest_of(const v1::StoredHeld& held) {
  return {*std::max_element(held.stamps_ns().begin(), held.stamps_ns().end())};
}

StampDetails details_of(const v1::StoredHeld& held, int index) {
  StampDetails details;
  if (index < held.instances_size()) details.instance = held.instances(index);
  if (index < held.own_skews_ns_size()) details.skew = own_skew(held.own_skews_ns(index));
  if (index < held.strands_size()) details.strand = held.strands(index);
  return details;
}

// Of the event that is added next.
void add_details(const StampDetails& details, v1::StoredHeld& held) {
  if (details.skew) {
    held.mutable_own_skews_ns()->Resize(held.actions_size(), kNoOwnSkew);
    held.add_own_skews_ns(details.skew->ns);
  }
  if (details.strand != kNoStrand) {
    held.mutable_strands()->Resize(held.actions_size(), kNoStrand);
    held.add_strands(details.strand);
  }
  if (!details.instance.empty()) {
    while (held.instances_size() < held.actions_size()) held.add_instances();
    held.add_instances(details.instance.data(), details.instance.size());
  }
}

}  // namespace

HeldEvents::HeldEvents(Journal& journal, const Host& host, std::optional<Instant> released)
    : journal_(journal), host_(host) {
  journal.read_rows(kHeldRows, 0, [&](uint64_t row, std::string_view bytes) {
    const auto held = parse_stored<v1::StoredHeld>(journal, bytes);
    const int count = held.actions_size();
    if (count == 0 || held.stamps_ns_size() != count || held.keys_size() != count ||
        held.own_skews_ns_size() > count || held.instances_size() > count || held.strands_size() > count)
      journal.damaged("held events are malformed");
    for (int index = 0; index < count; ++index) {
      const auto action = std::find(host.actions.begin(), host.actions.end(), held.actions(index));
      const Instant stamp{held.stamps_ns(index)};
      if (action != host.actions.end() && stamp > released) {
        remember({static_cast<uint32_t>(action - host.actions.begin()), stamp, held.keys(index),
                  details_of(held, index)});
      }
    }
    rows_.emplace_back(row, highest_of(held));
    return true;
  });
}

void HeldEvents::add(const BatchEvent& event) {
  remember(event);
  add_details(event.details, unstored_);
  unstored_.add_actions(host_.actions[event.action]);
  unstored_.add_stamps_ns(event.stamp.ns);
  unstored_.add_keys(event.key.data(), event.key.size());
}

void HeldEvents::remember(const BatchEvent& event) {
  Held held{event.action, static_cast<uint32_t>(event.key.size()),
            event.details.skew ? event.details.skew->ns : kNoOwnSkew, event.details.strand};
  held.text.reserve(event.key.size() + event.details.instance.size());
  held.text.append(event.key).append(event.details.instance);
  if (held.strand != kNoStrand) ++strands_[held.strand];
  bytes_ += kBytesPerHeldEvent + held.text.size();
  events_.emplace(event.stamp, std::move(held));
}

void HeldEvents::release(Instant through, absl::FunctionRef<void(const BatchEvent&)> take) {
  auto next = events_.begin();
  for (; next != events_.end() && next->first <= through; ++next) {
    const auto& [stamp, held] = *next;
    const std::string_view text = held.text;
    take({held.action,
          stamp,
          text.substr(0, held.key_size),
          {text.substr(held.key_size), own_skew(held.own_skew_ns), held.strand}});
    if (held.strand != kNoStrand) {
      if (const auto strand = strands_.find(held.strand); --strand->second == 0) strands_.erase(strand);
    }
    bytes_ -= kBytesPerHeldEvent + text.size();
  }
  events_.erase(events_.begin(), next);
  uint64_t done = 0;
  for (; !rows_.empty() && rows_.front().second <= through; rows_.pop_front()) done = rows_.front().first;
  if (done != 0) journal_.trim_rows(kHeldRows, done);
}

std::optional<Instant> HeldEvents::highest() const {
  std::optional<Instant> highest;
  if (!events_.empty()) highest = events_.rbegin()->first;
  // Only the rows know of events whose action is no longer declared.
  for (const auto& [row, stamp] : rows_) highest = std::max(highest, std::optional(stamp));
  return highest;
}

void HeldEvents::store() {
  if (unstored_.actions().empty()) return;
  rows_.emplace_back(rows_.empty() ? 1 : rows_.back().first + 1, highest_of(unstored_));
  journal_.put_row(kHeldRows, rows_.back().first, unstored_.SerializeAsString());
  unstored_.Clear();
}

}  // namespace skewmon::internal
