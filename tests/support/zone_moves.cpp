#include "support/zone_moves.h"

#include <algorithm>
#include <utility>

namespace skewmon::internal {

std::vector<Located> after_waiting(const Automaton& automaton, Located point) {
  std::vector<Located> points;
  point.zone.elapse();
  for (const Deadline& deadline : automaton.deadlines) {
    if (deadline.from != point.location) continue;
    if (Located late{deadline.to, point.zone}; late.zone.constrain(deadline.after)) points.push_back(late);
    if (!point.zone.constrain(deadline.after.negated())) return points;
  }
  points.push_back(point);
  return points;
}

std::vector<Located> after_action(const Automaton& automaton, const Located& point, ActionId action) {
  std::vector<Located> points;
  std::vector<Zone> no_edge{point.zone};
  for (const Edge& edge : automaton.edges) {
    if (edge.from != point.location ||
        std::count(edge.on.actions.begin(), edge.on.actions.end(), action) == 0)
      continue;
    if (Located next{edge.to, point.zone}; next.zone.constrain(edge.when)) {
      for (ClockId clock = 1; clock < automaton.zone_size(); ++clock) {
        if (contains(edge.reset, clock)) next.zone.reset(clock);
      }
      points.push_back(next);
    }
    for (const Zone& zone : std::exchange(no_edge, {})) {
      for (const Constraint& constraint : edge.when) {
        if (Zone outside = zone; outside.constrain(constraint.negated())) no_edge.push_back(outside);
      }
    }
  }
  const bool stays = automaton.otherwise == Otherwise::kStay || is_sink(point.location);
  for (const Zone& zone : no_edge) points.push_back({stays ? point.location : kViolated, zone});
  return points;
}

}  // namespace skewmon::internal
