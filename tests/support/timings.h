// The constraints on the real dates of a run's events: intervals, order, causes and the drift of every pair.
#pragma once

#include "support/scenario.h"
#include "zone/zone.h"

namespace skewmon::internal {

struct Loosening {
  Duration rounding;  // added to each bound of drift
  Duration least_jitter;
  Duration least_skew;
  std::optional<Instant> untied_through;  // drift does not hold for the events that open by then
};

class Timings {
 public:
  // The events are in the order of the record, and are known by their positions.
  Timings(const Scenario& scenario, std::vector<Stamped> events);

  [[nodiscard]] const std::vector<Stamped>& events() const { return events_; }
  // Directly or through others.
  [[nodiscard]] bool must_precede(size_t first, size_t second) const { return precedes_[first][second]; }
  [[nodiscard]] Instant opens(size_t event) const;
  // Whether a drift ties the two, and its product is not whole.
  [[nodiscard]] bool is_rounded(size_t a, size_t b) const;
  // Empty when one of them is not here. Of events that look alike it finds the first.
  [[nodiscard]] std::optional<std::vector<size_t>> find(std::span<const Explanation::Event> shown) const;

  // Of the chosen events alone. "Clock" i + 1 is the date of chosen[i], counted from the origin.
  [[nodiscard]] Guard constraints(std::span<const size_t> chosen, const Loosening& loosening = {}) const;
  // Empty when they have no timing.
  [[nodiscard]] std::optional<Zone> dates(std::span<const size_t> chosen,
                                          const Loosening& loosening = {}) const;

 private:
  void put_in_order(size_t first, size_t second);
  [[nodiscard]] bool can_precede(size_t cause, size_t effect) const;
  void pair_causes();

  const Scenario* scenario_;
  std::vector<Stamped> events_;
  std::vector<std::vector<bool>> precedes_;
  std::set<std::pair<size_t, size_t>> pairs_;  // cause and effect
};

}  // namespace skewmon::internal
