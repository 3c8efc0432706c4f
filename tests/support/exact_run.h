// An automaton run on exact dates, straight from its edges: no zones, and none of the monitor's code.
#pragma once

#include <algorithm>

#include "engine/explain/verdict.h"

namespace skewmon::internal {

class ExactRun {
 public:
  ExactRun(const Property& property, LocationId location, Instant date)
      : property_(property),
        location_(location),
        date_(date),
        reset_at_(property.machine().zone_size(), date) {}

  void set_clock(ClockId clock, Duration value) { reset_at_[clock] = date_ - value; }

  void wait_until(Instant date) {
    date_ = date;
    for (const Deadline& deadline : property_.automaton().deadlines) {
      if (deadline.from == location_ && holds({deadline.after})) location_ = deadline.to;
    }
  }

  void take(ActionId action, Instant date) {
    wait_until(date);
    const Automaton& automaton = property_.automaton();
    const auto edge = std::find_if(automaton.edges.begin(), automaton.edges.end(), [&](const Edge& e) {
      return e.from == location_ && std::count(e.on.actions.begin(), e.on.actions.end(), action) > 0 &&
             holds(e.when);
    });
    if (edge == automaton.edges.end()) {
      if (automaton.otherwise == Otherwise::kViolate && !is_sink(location_)) location_ = kViolated;
      return;
    }
    for (ClockId clock = 1; clock < reset_at_.size(); ++clock) {
      if (contains(edge->reset, clock)) reset_at_[clock] = date;
    }
    location_ = edge->to;
    wait_until(date);
  }

  [[nodiscard]] Outcome outcome() const {
    const auto in = [this](const std::vector<Guard>& guards) {
      return std::any_of(guards.begin(), guards.end(), [this](const Guard& guard) { return holds(guard); });
    };
    if (in(property_.verdict_sets(location_).never)) return Outcome::kFails;
    return in(property_.verdict_sets(location_).inevitable) ? Outcome::kHolds : Outcome::kUndecided;
  }

 private:
  [[nodiscard]] int64_t value(ClockId clock) const { return clock == 0 ? 0 : (date_ - reset_at_[clock]).ns; }
  [[nodiscard]] bool holds(const Guard& guard) const {
    return std::all_of(guard.begin(), guard.end(), [this](const Constraint& c) {
      return Bound::at_most(value(c.left) - value(c.right)) <= c.bound;
    });
  }

  const Property& property_;
  LocationId location_;
  Instant date_;
  std::vector<Instant> reset_at_;
};

}  // namespace skewmon::internal
