#include "engine/explain/contradiction.h"

#include <algorithm>

#include "engine/explain/event_graph.h"

namespace skewmon::internal {
namespace {

constexpr size_t kMostEventsSearched = 256;

// A run lets go of a clock once drift can tell no more than its skew does, which a larger skew would undo.
std::vector<Event> tied_anew(const Property& property, std::span<const Event* const> events) {
  std::vector<Event> tied;
  for (const Event* event : events) {
    const Reading& own = *event->reading;
    const ClockName clock = clock_name(property, event->letter, own.instance);
    const auto first = std::find_if(events.begin(), events.end(), [&](const Event* other) {
      const Reading& reading = *other->reading;
      return other->is_tied() && clock_name(property, other->letter, reading.instance) == clock &&
             reading.era == own.era && reading.tie == own.tie;
    });
    tied.push_back(*event);
    if (!event->is_tied()) continue;
    tied.back().reading = changed(own, [&](Reading& reading) {
      const Drift drift = own.tie.drift.value_or(Drift{});
      reading.clock = (*first)->reading->clock;
      reading.wander = drift.over(event->stamp - (*first)->stamp);
      reading.rounded = drift.rounds(event->stamp - (*first)->stamp);
    });
  }
  return tied;
}

// The least value of one part of the leeway with which the events have a timing.
std::optional<Duration> least_fitting(const Property& property, std::span<const Event* const> proof,
                                      Instant not_before, Duration EventGraph::Leeway::*part) {
  const std::vector<Event> tied = tied_anew(property, proof);
  std::vector<const Event*> events;
  events.reserve(tied.size());
  for (const Event& event : tied) events.push_back(&event);
  const auto fits = [&](Duration value) {
    EventGraph::Leeway leeway{.not_before = not_before};
    leeway.*part = value;
    return EventGraph(property, events, events.back()->stamp, leeway).contradiction().empty();
  };
  Duration too_little;
  Duration enough = kLongestDuration;
  if (!fits(enough)) return std::nullopt;
  while (enough - too_little > kNanosecond) {
    const Duration middle{(too_little + enough).ns / 2};
    (fits(middle) ? enough : too_little) = middle;
  }
  return enough;
}

}  // namespace

Contradiction prove_contradiction(const Property& property, std::vector<const Event*> events,
                                  Instant not_before) {
  const Event& last = *events.back();
  if (events.size() > kMostEventsSearched) events.erase(events.begin(), events.end() - kMostEventsSearched);
  std::erase_if(events, [&](const Event* event) {
    return !event->reading || last.stamp - event->stamp > kLongestDuration;
  });
  const std::vector<DateGraph::Node> cycle =
      EventGraph(property, events, last.stamp, EventGraph::Leeway{.not_before = not_before}).contradiction();
  std::vector<const Event*> proof;
  for (size_t index = 0; index < events.size(); ++index) {
    if (std::find(cycle.begin(), cycle.end(), EventGraph::node_of(index)) != cycle.end())
      proof.push_back(events[index]);
  }
  Contradiction contradiction;
  if (proof.empty()) {
    proof.push_back(&last);
  } else {
    contradiction.least_jitter = least_fitting(property, proof, not_before, &EventGraph::Leeway::jitter);
    contradiction.least_skew = least_fitting(property, proof, not_before, &EventGraph::Leeway::skew);
  }
  for (const Event* event : proof) {
    contradiction.events.push_back({property.letters()[event->letter].action, event->stamp,
                                    event->reading->own_earliest, event->latest, event->reading->instance});
  }
  return contradiction;
}

}  // namespace skewmon::internal
