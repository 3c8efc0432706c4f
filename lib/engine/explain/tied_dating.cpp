#include "engine/explain/tied_dating.h"

#include <algorithm>

#include "engine/explain/event_graph.h"

namespace skewmon::internal {
namespace {

// A clock stands for the date of its last reset, and the constant zero for the present.
using Resets = std::vector<DateGraph::Node>;

void impose(DateGraph& graph, const Resets& resets, const Constraint& constraint) {
  if (constraint.bound.is_none() || constraint.left == constraint.right) return;
  graph.limit(resets[constraint.left], resets[constraint.right], {constraint.bound.whole().value()});
}

// Only what the zone says of the clocks that `resets` has.
void impose(DateGraph& graph, const Resets& resets, const Zone& zone) {
  for (ClockId left = 0; left < resets.size(); ++left) {
    for (ClockId right = 0; right < resets.size(); ++right)
      impose(graph, resets, {left, right, zone.bound(left, right)});
  }
}

}  // namespace

bool date_tied_trail(const Property& property, const DateAxis& axis, const Way& way, Trail& trail) {
  std::vector<const Event*> events;
  events.reserve(trail.steps.size());
  for (const Trail::Step& step : trail.steps) events.push_back(step.event);
  EventGraph graph(property, events, axis.base);
  Resets resets;
  for (ClockId clock = 0; clock < axis.clock; ++clock) resets.push_back(graph.add_node());
  resets.push_back(DateGraph::kBase);
  Resets at_start = resets;
  for (const HiddenClocks::Anchor& anchor : way.hidden->anchors()) at_start.push_back(graph.node_of(anchor));
  impose(graph, at_start, *way.start);

  const size_t taken = way.zones.size() - 1;
  for (size_t step = 0; step < taken; ++step) {
    const Move& move = *trail.steps[step].move;
    graph.order(resets[0], EventGraph::node_of(step));
    resets[0] = EventGraph::node_of(step);
    impose(graph, resets, *way.zones[step]);
    for (const Constraint& constraint : move.guard) impose(graph, resets, constraint);
    for (ClockId clock = 1; clock < axis.clock; ++clock) {
      if (contains(move.reset, clock)) resets[clock] = resets[0];
    }
  }
  if (trail.failure.letter == Failure::kTimePassing) {
    const DateGraph::Node last = std::exchange(resets[0], graph.add_node());
    graph.order(last, resets[0]);
  }
  impose(graph, resets, *way.zones.back());
  for (size_t step = taken; step < events.size(); ++step) graph.order(resets[0], EventGraph::node_of(step));
  if (!graph.contradiction().empty()) return false;

  for (size_t step = 0; step < events.size(); ++step)
    trail.steps[step].at = graph.choose(EventGraph::node_of(step), events[step]->stamp);
  trail.until = graph.choose(resets[0], axis.base);
  for (ClockId clock = 0; clock < axis.clock; ++clock)
    trail.reset_at.push_back(graph.choose(at_start[clock], axis.base));
  trail.start = trail.reset_at[0];
  std::stable_sort(trail.steps.begin() + static_cast<ptrdiff_t>(taken), trail.steps.end(),
                   [](const Trail::Step& a, const Trail::Step& b) { return a.at < b.at; });
  return true;
}

}  // namespace skewmon::internal
