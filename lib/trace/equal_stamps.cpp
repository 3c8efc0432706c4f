#include "trace/equal_stamps.h"

#include <absl/container/flat_hash_map.h>
#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"

namespace skewmon::internal {

EqualStamps::EqualStamps(const Hosts& hosts, const std::vector<PropertyPtr>& properties,
                         bool has_several_sources)
    : groups_(hosts.size()), listeners_(hosts.action_count()) {
  for (size_t index = 0; index < properties.size(); ++index) {
    std::map<HostId, std::pair<CauseSet, CauseSet>> causes_and_effects;
    for (const LetterInfo& letter : properties[index]->letters()) {
      if (letter.ignorable || !letter.clock.tie.ordered) continue;
      listeners_[letter.action].push_back({index, properties[index]->spec().per_key, &letter});
      auto& [causes, effects] = causes_and_effects[letter.host];
      causes |= letter.cause_in;
      effects |= letter.effect_in;
      Group& group = groups_[letter.host];
      group.looks_for_ties = has_several_sources && !letter.clock.has_strands;
      group.looks_for_early_effects |= (causes & effects) != 0;
      group.is_pool = letter.clock.pool;
    }
  }
}

void EqualStamps::add(Group& group, const Record& record, const RecordSource& source) {
  const StampDetails& details = record.details;
  if (group.is_pool && details.instance.empty()) return;
  const absl::Hash<absl::string_view> hash;
  group.events.push_back({hash(as_absl(record.key)),
                          group.is_pool ? hash(as_absl(details.instance)) : 0,
                          record.action,
                          details.skew,
                          {record.part, details.strand},
                          &source,
                          record.line});
}

void EqualStamps::finish() {
  for (HostId host = 0; host < groups_.size(); ++host) examine(host);
}

void EqualStamps::examine(HostId host) {
  Group& group = groups_[host];
  if (group.looks_for_ties && has_tie(group.events)) {
    tied_hosts_.insert(host);
    group.looks_for_ties = false;
  }
  if (group.looks_for_early_effects) find_early_effects(group.events);
}

// Among events of two parts and of two kinds, some pair differs in both.
bool EqualStamps::has_tie(const std::vector<Event>& events) const {
  const auto is_of_first_part = [&](const Event& event) { return event.part == events[0].part; };
  if (std::all_of(events.begin(), events.end(), is_of_first_part)) return false;
  struct Seen {
    const Event* first = nullptr;
    bool other_part = false;
    bool other_kind = false;
  };
  absl::flat_hash_map<std::tuple<size_t, size_t, size_t>, Seen> runs;
  for (const Event& event : events) {
    for (const Listener& listener : listeners_[event.action]) {
      Seen& seen = runs[{listener.property, listener.is_per_key ? event.key : 0, event.instance}];
      if (seen.first == nullptr) seen.first = &event;
      seen.other_part |= event.part != seen.first->part;
      seen.other_kind |= event.action != seen.first->action || event.skew != seen.first->skew;
      if (seen.other_part && seen.other_kind) return true;
    }
  }
  return false;
}

void EqualStamps::find_early_effects(const std::vector<Event>& events) {
  struct Seen {
    CauseSet causes = 0;
    const Event* effect = nullptr;  // the last with no cause above it
    const LetterInfo* effect_letter = nullptr;
  };
  absl::flat_hash_map<std::tuple<size_t, size_t, size_t, uint32_t, Strand>, Seen> runs;
  for (const Event& event : events) {
    for (const auto& [property, is_per_key, letter] : listeners_[event.action]) {
      if ((letter->cause_in | letter->effect_in) == 0 || early_effects_.contains(property)) continue;
      Seen& seen =
          runs[{property, is_per_key ? event.key : 0, event.instance, event.part.first, event.part.second}];
      if (seen.effect != nullptr && (seen.effect_letter->effect_in & letter->cause_in) != 0) {
        Record effect;
        effect.line = seen.effect->line;
        early_effects_[property] = seen.effect->source->source_of(effect).locate(
            fmt::format("{} stands above its cause {} at one stamp, and is taken to have come first; if the "
                        "lines of host {} "
                        "keep no order within a stamp, set `ordered = false` on it",
                        quote(seen.effect_letter->label), quote(letter->label), quote(letter->name.host)));
      }
      if ((letter->effect_in & ~seen.causes) != 0) {
        seen.effect = &event;
        seen.effect_letter = letter;
      }
      seen.causes |= letter->cause_in;
    }
  }
}

}  // namespace skewmon::internal
