#include "engine/explain/date_graph.h"

#include <algorithm>
#include <utility>

namespace skewmon::internal {

DateGraph::Node DateGraph::add_node() {
  firsts_.emplace_back();
  return static_cast<Node>(firsts_.size() - 1);
}

void DateGraph::limit(Node from, Node to, Duration most) {
  const auto index = static_cast<uint32_t>(edges_.size());
  edges_.push_back({{to, from},
                    {std::exchange(firsts_[from].edge[kForward], index),
                     std::exchange(firsts_[to].edge[kBackward], index)},
                    most.ns});
}

void DateGraph::confine(Node node, Instant earliest, Instant latest) {
  limit(kBase, node, latest - base_);
  limit(node, kBase, base_ - earliest);
}

// Bellman and Ford's passes, until they change nothing or the steps that they took form a cycle.
std::vector<DateGraph::Node> DateGraph::contradiction() const {
  constexpr Node kNone = UINT32_MAX;
  std::vector<int64_t> distances(firsts_.size());
  std::vector<Node> came_from(firsts_.size(), kNone);
  for (Node lowered = kBase; lowered != kNone;) {
    lowered = kNone;
    for (const Edge& edge : edges_) {
      const auto [to, from] = edge.leads_to;
      if (distances[from] + edge.length >= distances[to]) continue;
      distances[to] = distances[from] + edge.length;
      came_from[to] = from;
      lowered = to;
    }
    Node node = lowered;
    for (size_t step = 0; step < firsts_.size() && node != kNone; ++step) node = came_from[node];
    if (node == kNone) continue;
    std::vector<Node> cycle{node};
    while (came_from[cycle.back()] != node) cycle.push_back(came_from[cycle.back()]);
    return cycle;
  }
  return {};
}

void DateGraph::spread(std::vector<int64_t>& distances, Node node, int64_t distance,
                       Direction direction) const {
  distances[node] = distance;
  std::vector<std::pair<Node, int64_t>> lowered{{node, distance}};
  for (size_t next = 0; next < lowered.size(); ++next) {
    const auto [from, so_far] = lowered[next];
    if (so_far > distances[from]) continue;
    for (uint32_t index = firsts_[from].edge[direction]; index != kNoEdge;
         index = edges_[index].next[direction]) {
      const Edge& edge = edges_[index];
      const Node to = edge.leads_to[direction];
      if (so_far + edge.length < distances[to])
        lowered.emplace_back(to, distances[to] = so_far + edge.length);
    }
  }
}

Duration DateGraph::most_between(Node from, Node to) const {
  std::vector<int64_t> distances(firsts_.size(), kFar);
  spread(distances, from, 0, kForward);
  return {distances[to]};
}

Instant DateGraph::choose(Node node, Instant wanted) {
  for (const Direction direction : {kForward, kBackward}) {
    if (!from_base_[direction].empty()) continue;
    from_base_[direction].assign(firsts_.size(), kFar);
    spread(from_base_[direction], kBase, 0, direction);
  }
  const int64_t date =
      std::max(std::min((wanted - base_).ns, from_base_[kForward][node]), -from_base_[kBackward][node]);
  spread(from_base_[kForward], node, date, kForward);
  spread(from_base_[kBackward], node, -date, kBackward);
  return base_ + Duration{date};
}

}  // namespace skewmon::internal
