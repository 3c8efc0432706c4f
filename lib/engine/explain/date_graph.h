// Difference constraints between dates, in whole nanoseconds, and their shortest paths. It is sparse, so it
// suits the hundreds of dates that an explanation may need.
#pragma once

#include <array>
#include <vector>

#include "time/time.h"

namespace skewmon::internal {

class DateGraph {
 public:
  using Node = uint32_t;
  static constexpr Node kBase = 0;

  // No date may be more than some decades from `base`.
  explicit DateGraph(Instant base) : base_(base), firsts_(1) {}

  [[nodiscard]] Instant base() const { return base_; }
  Node add_node();
  // `to` is at most `most` after `from`.
  void limit(Node from, Node to, Duration most);
  void order(Node first, Node second) { limit(second, first, {}); }
  void confine(Node node, Instant earliest, Instant latest);

  // Dates whose constraints contradict each other. Empty when there is a solution, which the others need.
  [[nodiscard]] std::vector<Node> contradiction() const;
  // Needs two nodes that are confined.
  [[nodiscard]] Duration most_between(Node from, Node to) const;
  // Fixes the date as near to `wanted` as those fixed so far allow. No constraint may be added afterwards.
  Instant choose(Node node, Instant wanted);

 private:
  static constexpr uint32_t kNoEdge = UINT32_MAX;
  static constexpr int64_t kFar = INT64_MAX;
  enum Direction : uint8_t { kForward, kBackward };

  struct Edge {
    std::array<Node, 2> leads_to;  // by direction, as is the next
    std::array<uint32_t, 2> next;  // of the node that it leaves
    int64_t length = 0;
  };
  struct Firsts {
    std::array<uint32_t, 2> edge{kNoEdge, kNoEdge};
  };

  // Lowers the node's distance, and then all that depend on it.
  void spread(std::vector<int64_t>& distances, Node node, int64_t distance, Direction direction) const;

  Instant base_;
  std::vector<Firsts> firsts_;  // by node
  std::vector<Edge> edges_;
  std::array<std::vector<int64_t>, 2> from_base_;  // by direction; once choose() is called
};

}  // namespace skewmon::internal
