#include "node/ingest/held_row.h"

#include <algorithm>

#include "base/text.h"

namespace skewmon::internal {
namespace {

std::optional<uint32_t> declared_action(const Host& host, const std::string& name) {
  const auto found = std::find(host.actions.begin(), host.actions.end(), name);
  if (found == host.actions.end()) return std::nullopt;
  return static_cast<uint32_t>(found - host.actions.begin());
}

}  // namespace

uint32_t HeldRow::number_of(std::string_view instance) {
  if (instance.empty()) return 0;
  const uint32_t last = events_.empty() ? 0 : events_.back().instance;
  if (last != 0 && instances_[last - 1] == instance) return last;
  const auto [found, is_new] = numbers_.try_emplace(as_absl(instance), instances_.size() + 1);
  if (is_new) instances_.emplace_back(instance);
  return found->second;
}

void HeldRow::add(const BatchEvent& event) {
  const StampDetails& details = event.details;
  // The two ends of a span share their key.
  if (!std::string_view(keys_).ends_with(event.key)) keys_.append(event.key);
  events_.push_back({event.stamp, details.strand, details.skew ? details.skew->ns : kNoOwnSkew, event.action,
                     static_cast<uint32_t>(keys_.size() - event.key.size()),
                     static_cast<uint32_t>(event.key.size()), number_of(details.instance)});
}

void HeldRow::sort() {
  const auto precedes = [](const Held& a, const Held& b) { return a.stamp < b.stamp; };
  if (!std::is_sorted(events_.begin(), events_.end(), precedes))
    std::stable_sort(events_.begin(), events_.end(), precedes);
  numbers_ = {};
}

BatchEvent HeldRow::operator[](size_t index) const {
  const Held& held = events_[index];
  return {held.action,
          held.stamp,
          {keys_.data() + held.key_at, held.key_size},
          {held.instance == 0 ? std::string_view() : instances_[held.instance - 1],
           own_skew(held.own_skew_ns), held.strand}};
}

v1::StoredHeld HeldRow::encode(const Host& host) const {
  v1::StoredHeld stored;
  BatchBuilder builder;
  std::vector<uint32_t> actions;  // those that are named
  for (size_t index = 0; index < size(); ++index) {
    BatchEvent event = (*this)[index];
    const auto named =
        static_cast<size_t>(std::find(actions.begin(), actions.end(), event.action) - actions.begin());
    if (named == actions.size()) stored.add_action_names(host.actions[actions.emplace_back(event.action)]);
    event.action = static_cast<uint32_t>(named);
    event.details.instance = {};
    builder.add(event);
    if (!instances_.empty()) stored.add_instances(events_[index].instance);
  }
  stored.mutable_instance_names()->Add(instances_.begin(), instances_.end());
  *stored.mutable_events() = builder.take();
  return stored;
}

std::optional<Instant> HeldRow::decode(v1::StoredHeld stored, const Host& host,
                                       std::optional<Instant> released) {
  if (!stored.has_events()) return decode_format1(stored, host, released);
  const auto is_named = [&](uint32_t number) {
    return number <= static_cast<uint32_t>(stored.instance_names_size());
  };
  stored.mutable_events()->set_number(1);
  if (flaw_of(stored.events(), stored.action_names_size()) ||
      (!stored.instances().empty() && stored.instances_size() != stored.events().actions_size()) ||
      !std::all_of(stored.instances().begin(), stored.instances().end(), is_named))
    return std::nullopt;
  std::optional<Instant> highest;
  int index = 0;
  for_each_event(stored.events(), [&](BatchEvent event) {
    highest = event.stamp;
    const uint32_t instance = stored.instances().empty() ? 0 : stored.instances(index++);
    const std::optional<uint32_t> action =
        declared_action(host, stored.action_names(static_cast<int>(event.action)));
    if (!action || event.stamp <= released) return;
    event.action = *action;
    if (instance != 0) event.details.instance = stored.instance_names(static_cast<int>(instance - 1));
    add(event);
  });
  return highest;
}

std::optional<Instant> HeldRow::decode_format1(const v1::StoredHeld& stored, const Host& host,
                                               std::optional<Instant> released) {
  const int count = stored.actions_size();
  if (stored.stamps_ns_size() != count || stored.keys_size() != count) return std::nullopt;
  std::optional<Instant> highest;
  for (int index = 0; index < count; ++index) {
    const Instant stamp{stored.stamps_ns(index)};
    highest = std::max(highest, std::optional(stamp));
    if (const std::optional<uint32_t> action = declared_action(host, stored.actions(index));
        action && stamp > released)
      add({*action, stamp, stored.keys(index)});
  }
  return highest;
}

}  // namespace skewmon::internal
