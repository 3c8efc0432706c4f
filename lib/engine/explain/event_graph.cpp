#include "engine/explain/event_graph.h"

#include <algorithm>

namespace skewmon::internal {

EventGraph::EventGraph(const Property& property, std::span<const Event* const> events, Instant base,
                       std::optional<Leeway> leeway)
    : DateGraph(base) {
  for (size_t index = 0; index < events.size(); ++index) add_node();
  for (size_t index = 0; index < events.size(); ++index) {
    const Event& event = *events[index];
    const Node own = node_of(index);
    if (leeway) {
      confine(own,
              std::min(event.reading->own_earliest, std::max(event.stamp - leeway->skew, leeway->not_before)),
              std::max(event.latest, event.stamp + leeway->skew));
    } else {
      confine(own, event.earliest, event.latest);
    }
    bool lacks_lane = true;
    for (size_t other = index, causes = event.causes.size(); other-- > 0 && (lacks_lane || causes > 0);) {
      const auto times_named = std::count(event.causes.begin(), event.causes.end(), events[other]->serial);
      const bool is_on_lane = events[other]->lane(property) == event.lane(property);
      if (times_named > 0 || (is_on_lane && lacks_lane)) order(node_of(other), own);
      lacks_lane &= !is_on_lane;
      causes -= times_named;
    }
    if (!event.is_tied()) continue;
    const Reading& reading = *event.reading;
    const Node hidden = node_of({reading.clock, event.stamp, reading.wander});
    const Duration more = std::max(leeway.value_or(Leeway{}).jitter - reading.tie.jitter, Duration{});
    limit(hidden, own, event.stamp - base + reading.most_lag() + more);
    limit(own, hidden, base - event.stamp - reading.least_lag());
  }
}

DateGraph::Node EventGraph::node_of(const HiddenClocks::Anchor& anchor) {
  const auto place = std::partition_point(anchors_.begin(), anchors_.end(),
                                          [&](const auto& known) { return known.first < anchor; });
  if (place != anchors_.end() && place->first == anchor) return place->second;
  const Node node = add_node();
  const auto tie_to = [&](const std::pair<HiddenClocks::Anchor, Node>& neighbour) {
    if (neighbour.first.clock != anchor.clock) return;
    const Duration apart{std::abs((anchor.wander - neighbour.first.wander).ns)};
    limit(neighbour.second, node, apart);
    limit(node, neighbour.second, apart);
  };
  if (place != anchors_.begin()) tie_to(*(place - 1));
  if (place != anchors_.end()) tie_to(*place);
  anchors_.emplace(place, anchor, node);
  return node;
}

}  // namespace skewmon::internal
