// Finds concrete dates for remembered events that lead to a given outcome. It walks the same cuts and zones
// as an estimate, but over whole nanoseconds and with a trail back, so that a point of the last zone can be
// traced to a date for each event.
#pragma once

#include <optional>
#include <vector>

#include "base/budget.h"
#include "engine/estimate/state_set.h"
#include "engine/explain/trail.h"

namespace skewmon::internal {

class TimingSearch {
 public:
  // `window` is that of `start`, with the later events added. Both must outlive the search and its trails.
  // With `is_tied`, its events have readings.
  TimingSearch(const Property& property, const StateSet& start, const Window& window, bool is_tied)
      : property_(property), start_(start), window_(window), axis_(start.axis()), is_tied_(is_tied) {}

  // Sets out to find a trail that is undecided at `round_start` and has the outcome at `moment`.
  void begin(Outcome outcome, Moment round_start, Moment moment);
  // False when the budget ran out first.
  [[nodiscard]] bool finish(Budget& budget);
  // Empty when there is none within the remembered events, or it takes too long to find.
  std::optional<Trail> take_trail() { return std::exchange(trail_, std::nullopt); }

 private:
  static constexpr size_t kNoParent = SIZE_MAX;

  struct Node {
    Cut cut;
    LocationId location;
    Zone zone;  // undecided, and time has elapsed in it
    size_t parent;
    const Event* event;
    const Move* move;
    HiddenClocks hidden;
  };

  // Returns false once the search is over.
  bool proceed();
  void begin_attempt();
  std::optional<Trail> visit(size_t index);
  std::optional<Trail> by_waiting(size_t index);
  std::optional<Trail> by_event(size_t index, size_t lane);
  void add_node(Node node);
  [[nodiscard]] Moment limit_of(const Cut& cut) const {
    return std::min(window_.limit(cut), Moment::at(by_));
  }
  [[nodiscard]] const std::vector<Guard>& goal(LocationId location) const;
  // The trail to a node that has its outcome in `last`, if the events that are left allow for that.
  std::optional<Trail> conclude(size_t index, Zone last, Failure failure);
  [[nodiscard]] Instant choose(Zone& zone, ClockId clock, Instant wanted) const;
  void choose_resets(Zone& zone, size_t index, std::vector<std::optional<Instant>>& reset_at) const;
  [[nodiscard]] Trail trace_back(size_t index, Zone last, Failure failure) const;
  void append_remaining(Trail& trail, Cut cut) const;

  const Property& property_;
  const StateSet& start_;
  const Window& window_;
  DateAxis axis_;
  bool is_tied_;

  Outcome outcome_ = Outcome::kFails;
  Constraint in_round_;
  Moment moment_;
  size_t attempts_ = 0;
  Instant by_;
  std::vector<Node> nodes_;
  absl::flat_hash_map<std::pair<Cut, LocationId>, std::vector<size_t>> by_place_;
  std::vector<size_t> stack_;
  uint64_t work_ = 0;
  std::optional<Trail> trail_;
};

}  // namespace skewmon::internal
