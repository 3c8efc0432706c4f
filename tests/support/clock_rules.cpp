#include "support/clock_rules.h"

#include <algorithm>

namespace skewmon::internal {

Interval interval_of(const Scenario& scenario, const Stamped& event, Duration least_skew) {
  const Host& host = scenario.host_of(event);
  const Duration skew = std::max(event.details(host.clock).skew.value_or(host.skew), least_skew);
  return {std::max(event.stamp - skew, scenario.origin), event.stamp + skew};
}

bool share_a_clock(const Scenario& scenario, const Stamped& a, const Stamped& b) {
  if (scenario.hosts->owner(a.action) != scenario.hosts->owner(b.action)) return false;
  return !scenario.host_of(a).clock.pool || (!a.instance.empty() && a.instance == b.instance);
}

bool share_a_strand(const Scenario& scenario, const Stamped& a, const Stamped& b) {
  return share_a_clock(scenario, a, b) && scenario.host_of(a).clock.has_strands && a.strand != kNoStrand &&
         a.strand == b.strand;
}

bool keep_their_order(const Scenario& scenario, const Stamped& first, const Stamped& second,
                      Duration least_jitter) {
  if (!share_a_clock(scenario, first, second)) return false;
  if (share_a_strand(scenario, first, second)) return true;
  const ClockModel& clock = scenario.host_of(first).clock;
  if (!clock.tie.ordered) return second.stamp - first.stamp > std::max(clock.tie.jitter, least_jitter);
  return first.stamp < second.stamp ||
         (first.details(clock).strand == kNoStrand && second.details(clock).strand == kNoStrand);
}

Duration tolerance_between(const Tie& tie, Instant a, Instant b) {
  const Duration apart = std::max(a - b, b - a);
  return tie.drift->over(apart) - Duration{tie.drift->rounds(apart) ? 1 : 0} + tie.jitter;
}

std::vector<Instant> openings_by_order(const Scenario& scenario, std::span<const Stamped> events) {
  std::vector<Instant> openings;
  for (const Stamped& event : events) {
    Instant opens = interval_of(scenario, event).earliest;
    for (size_t earlier = 0; earlier < openings.size(); ++earlier) {
      if (keep_their_order(scenario, events[earlier], event)) opens = std::max(opens, openings[earlier]);
    }
    openings.push_back(opens);
  }
  return openings;
}

}  // namespace skewmon::internal
