#include "engine/explain/failing_span.h"

#include <algorithm>

#include "engine/explain/event_graph.h"

namespace skewmon::internal {

FailingSpan failing_span(const Property& property, const Trail& trail) {
  const Failure& failure = trail.failure;
  const Machine& machine = property.machine();
  const bool is_deadline = failure.letter == Failure::kTimePassing;
  const Guard& rule = is_deadline ? property.verdict_sets(failure.from).never[failure.index]
                                  : machine.moves(failure.from, failure.letter)[failure.index].guard;
  if (rule.size() != 1 || rule[0].is_diagonal()) return {};
  const ClockId clock = rule[0].left + rule[0].right;

  const std::vector<Trail::Step>& steps = trail.steps;
  const auto stops_the_clock = [&](const Trail::Step& step) {
    const std::vector<Move>& moves = machine.moves(failure.from, step.event->letter);
    return std::any_of(moves.begin(), moves.end(), [&](const Move& move) {
      return move.target != kViolated && (move.target != failure.from || contains(move.reset, clock));
    });
  };
  const auto outcome =
      std::find_if(steps.begin(), steps.end(), [](const Trail::Step& step) { return step.move == nullptr; });
  const auto to = is_deadline ? std::find_if(outcome, steps.end(), stops_the_clock) : outcome - 1;
  const auto from = std::find_if(std::make_reverse_iterator(is_deadline ? outcome : to), steps.rend(),
                                 [&](const Trail::Step& step) { return contains(step.move->reset, clock); });
  if (to == steps.end() || from == steps.rend()) return {};

  std::vector<const Event*> events;
  events.reserve(steps.size());
  for (const Trail::Step& step : steps) events.push_back(step.event);
  const EventGraph graph(property, events, to->at);
  const DateGraph::Node start = EventGraph::node_of(steps.rend() - from - 1);
  const DateGraph::Node end = EventGraph::node_of(to - steps.begin());
  return {from->event,
          to->event,
          Duration{} - graph.most_between(end, start),
          graph.most_between(start, end),
          {std::abs(rule[0].bound.value())}};
}

}  // namespace skewmon::internal
