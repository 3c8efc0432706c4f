// The constraints on some events, as a graph of dates: intervals, order, causes and drift.
#pragma once

#include <span>

#include "engine/events/hidden_clocks.h"
#include "engine/explain/date_graph.h"

namespace skewmon::internal {

class EventGraph : public DateGraph {
 public:
  // Makes each event's jitter, and its skew, at least so much.
  struct Leeway {
    Duration jitter;
    Duration skew;
    Instant not_before{INT64_MIN};  // no skew takes an event before this
  };

  // Each event comes after those that must precede it. With a leeway, events need readings, and keep to their
  // own intervals and not to what the events before them have made of those.
  EventGraph(const Property& property, std::span<const Event* const> events, Instant base,
             std::optional<Leeway> leeway = {});

  [[nodiscard]] static Node node_of(size_t event) { return static_cast<Node>(event + 1); }
  // The date at which a hidden clock, as it was at the anchor, showed zero.
  Node node_of(const HiddenClocks::Anchor& anchor);

 private:
  std::vector<std::pair<HiddenClocks::Anchor, Node>> anchors_;  // sorted
};

}  // namespace skewmon::internal
