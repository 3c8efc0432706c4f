// The paper's Algorithm 1, kept naive on purpose. Each step tries every order of the events that can have
// happened. It merges only states that are identical, keeps decided ones, and forgets no clock.
#pragma once

#include <set>

#include "support/scenario.h"
#include "zone/zone.h"

namespace skewmon::internal {

// From whether some configuration is in Inev, some in Never, and some in neither.
VerdictKind verdict_by_table(bool holds, bool fails, bool open);

class NaiveModel {
 public:
  explicit NaiveModel(const Scenario& scenario);

  // V(date). Dates must not go back.
  VerdictKind advance_to(Instant date);
  // A new round at `date`, for every way that the events can lie around it.
  void restart(Instant date);
  [[nodiscard]] uint64_t orders_tried() const { return orders_tried_; }

 private:
  struct Point {
    std::vector<size_t> taken;  // by host
    LocationId location = 0;
    Zone zone;

    bool operator<(const Point& other) const;
  };

  void try_orders(const Point& point, Instant date, std::set<Point>& reached);
  [[nodiscard]] Constraint from(Instant date) const;
  [[nodiscard]] Constraint through(Instant date) const;

  const Scenario& scenario_;
  ClockId date_clock_;
  std::vector<std::vector<Stamped>> events_;  // by host
  std::set<Point> points_;
  std::optional<Instant> round_start_;
  uint64_t orders_tried_ = 0;
};

}  // namespace skewmon::internal
