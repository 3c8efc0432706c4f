// What the declarations say of one event or of two, read straight from their definitions.
#pragma once

#include <span>

#include "support/scenario.h"

namespace skewmon::internal {

// Under a skew of at least `least_skew`.
Interval interval_of(const Scenario& scenario, const Stamped& event, Duration least_skew = {});
bool share_a_clock(const Scenario& scenario, const Stamped& a, const Stamped& b);
bool share_a_strand(const Scenario& scenario, const Stamped& a, const Stamped& b);
// For `first` before `second` in the record, under a jitter of at least `least_jitter`.
bool keep_their_order(const Scenario& scenario, const Stamped& first, const Stamped& second,
                      Duration least_jitter = {});
// How far the real time between two stamps can be from their difference, rounded down. Needs a drift.
Duration tolerance_between(const Tie& tie, Instant a, Instant b);
// The date at which each event opens, by its clock's order alone. The events are in the order of the record.
std::vector<Instant> openings_by_order(const Scenario& scenario, std::span<const Stamped> events);

}  // namespace skewmon::internal
