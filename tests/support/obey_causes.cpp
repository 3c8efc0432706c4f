#include "support/obey_causes.h"

#include <algorithm>
#include <map>
#include <optional>
#include <span>

namespace skewmon::internal {
namespace {

struct Pairable {
  size_t rank = 0;  // in the real order
  ActionId action = 0;
  HostId host = 0;
  Instant earliest;
  Instant latest;
};

bool is_named(const Label& label, ActionId action) {
  return std::binary_search(label.actions.begin(), label.actions.end(), action);
}

// `events` are oldest first. Returns the rank of one that has to go.
std::optional<size_t> find_disobedient(std::span<const Pairable> events, const Cause& pair) {
  std::vector<Pairable> causes;
  std::vector<Pairable> effects;
  for (const Pairable& event : events) {
    if (is_named(pair.cause, event.action)) causes.push_back(event);
    if (is_named(pair.effect, event.action)) effects.push_back(event);
  }
  // Which of two hosts' events is the older is left open when they tie.
  for (const std::vector<Pairable>* side : {&causes, &effects}) {
    const auto tie = std::adjacent_find(side->begin(), side->end(), [](const Pairable& a, const Pairable& b) {
      return a.earliest == b.earliest && a.host != b.host;
    });
    if (tie != side->end()) return tie->rank;
  }
  for (const Pairable& effect : effects) {
    // Other pairs may rule this cause out too, but not one that really precedes.
    const auto cause = std::find_if(causes.begin(), causes.end(), [&](const Pairable& c) {
      return c.host == effect.host ? c.rank < effect.rank : c.earliest <= effect.latest;
    });
    if (cause == causes.end()) continue;
    if (cause->rank > effect.rank) return effect.rank;
    causes.erase(cause);
  }
  return std::nullopt;
}

// Pairing starts afresh where a key is forgotten, which needs all earlier events to be over.
std::optional<size_t> find_disobedient(std::span<const Pairable> events, const PropertySpec& spec) {
  const Pairable* last = nullptr;
  for (size_t from = 0; from < events.size(); ++from) {
    if (last == nullptr || (spec.per_key && last->latest < events[from].earliest)) {
      for (const Cause& pair : spec.causes) {
        if (const std::optional<size_t> rank = find_disobedient(events.subspan(from), pair)) return rank;
      }
    }
    if (last == nullptr || last->rank < events[from].rank) last = &events[from];
  }
  return std::nullopt;
}

}  // namespace

void obey_causes(Scenario& scenario) {
  const PropertySpec& spec = scenario.property->spec();
  std::map<std::string, std::vector<Pairable>> by_key;
  for (size_t rank = 0; rank < scenario.events.size(); ++rank) {
    const Stamped& event = scenario.events[rank];
    if (std::none_of(spec.causes.begin(), spec.causes.end(), [&](const Cause& pair) {
          return is_named(pair.cause, event.action) || is_named(pair.effect, event.action);
        })) {
      continue;
    }
    const HostId host = scenario.hosts->owner(event.action);
    const Duration skew = (*scenario.hosts)[host].skew;
    by_key[spec.per_key ? event.key : ""].push_back(
        {rank, event.action, host, std::max(event.stamp - skew, scenario.origin), event.stamp + skew});
  }
  std::vector<bool> removed(scenario.events.size());
  for (auto& [key, events] : by_key) {
    std::stable_sort(events.begin(), events.end(),
                     [](const Pairable& a, const Pairable& b) { return a.earliest < b.earliest; });
    while (const std::optional<size_t> rank = find_disobedient(events, spec)) {
      removed[*rank] = true;
      std::erase_if(events, [&](const Pairable& event) { return event.rank == *rank; });
    }
  }
  std::vector<Stamped> kept;
  for (size_t rank = 0; rank < removed.size(); ++rank) {
    if (!removed[rank]) kept.push_back(scenario.events[rank]);
  }
  scenario.events = std::move(kept);
}

}  // namespace skewmon::internal
