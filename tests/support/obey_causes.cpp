#include "support/obey_causes.h"

#include <algorithm>
#include <span>

#include "support/clock_rules.h"

namespace skewmon::internal {
namespace {

struct Pairable {
  const Stamped* event = nullptr;  // into the record, so that addresses have its order
  Instant opens;
  Instant latest;

  [[nodiscard]] bool really_precedes(const Pairable& other) const {
    return std::tie(event->rank, event) < std::tie(other.event->rank, other.event);
  }
};

bool is_named(const Label& label, ActionId action) {
  return std::binary_search(label.actions.begin(), label.actions.end(), action);
}

bool must_precede(const Scenario& scenario, const Pairable& a, const Pairable& b) {
  return a.event < b.event && keep_their_order(scenario, *a.event, *b.event);
}

// Which is the older is left open when two events open together in no order, or against their host's record.
const Stamped* find_of_unclear_age(const Scenario& scenario, std::span<const Pairable> events) {
  for (size_t first = 0; first < events.size(); ++first) {
    const Pairable& a = events[first];
    for (const Pairable& b : events.subspan(first + 1)) {
      if (a.opens == b.opens
              ? !must_precede(scenario, a, b)
              : b.event < a.event && &scenario.host_of(*a.event) == &scenario.host_of(*b.event))
        return a.event;
    }
  }
  return nullptr;
}

// `events` are oldest first. Returns one that has to go, or null.
const Stamped* find_disobedient(const Scenario& scenario, std::span<const Pairable> events,
                                const Cause& pair) {
  std::vector<Pairable> causes;
  std::vector<Pairable> effects;
  for (const Pairable& event : events) {
    if (is_named(pair.cause, event.event->action)) causes.push_back(event);
    if (is_named(pair.effect, event.event->action)) effects.push_back(event);
  }
  for (const std::vector<Pairable>* side : {&causes, &effects}) {
    if (const Stamped* unclear = find_of_unclear_age(scenario, *side)) return unclear;
  }
  for (const Pairable& effect : effects) {
    // Other pairs may rule this cause out too, but not one that really precedes.
    const auto cause = std::find_if(causes.begin(), causes.end(), [&](const Pairable& c) {
      return c.opens <= effect.latest && !must_precede(scenario, effect, c);
    });
    if (cause == causes.end()) continue;
    if (effect.really_precedes(*cause)) return effect.event;
    causes.erase(cause);
  }
  return nullptr;
}

// Pairing starts afresh where a key is forgotten, which needs all earlier events to be over.
const Stamped* find_disobedient(const Scenario& scenario, std::span<const Stamped> record) {
  const PropertySpec& spec = scenario.property->spec();
  const std::vector<Instant> openings = openings_by_order(scenario, record);
  std::vector<Pairable> events;
  for (const Stamped& event : record) {
    if (std::any_of(spec.causes.begin(), spec.causes.end(), [&](const Cause& pair) {
          return is_named(pair.cause, event.action) || is_named(pair.effect, event.action);
        })) {
      events.push_back({&event, openings[&event - record.data()], interval_of(scenario, event).latest});
    }
  }
  std::stable_sort(events.begin(), events.end(),
                   [](const Pairable& a, const Pairable& b) { return a.opens < b.opens; });
  const Pairable* last = nullptr;
  for (size_t from = 0; from < events.size(); ++from) {
    if (last == nullptr || (spec.per_key && last->latest < events[from].opens)) {
      for (const Cause& pair : spec.causes) {
        if (const Stamped* found = find_disobedient(scenario, std::span(events).subspan(from), pair))
          return found;
      }
    }
    if (last == nullptr || last->really_precedes(events[from])) last = &events[from];
  }
  return nullptr;
}

}  // namespace

void obey_causes(Scenario& scenario) {
  if (scenario.property->spec().causes.empty()) return;
  for (const std::string& key : keys_of(scenario)) {
    while (true) {
      const std::vector<Stamped> record = events_of_run(scenario, key);
      const Stamped* found = find_disobedient(scenario, record);
      if (found == nullptr) break;
      scenario.events.erase(std::find(scenario.events.begin(), scenario.events.end(), *found));
    }
  }
}

}  // namespace skewmon::internal
