// A run's zones carry the date as their last clock. It counts from a base that moves with the run, since
// nanoseconds from the epoch would overflow when bounds are added.
#pragma once

#include <absl/functional/function_ref.h>

#include "analysis/property.h"
#include "zone/zone.h"

namespace skewmon::internal {

struct DateAxis {
  ClockId clock = 0;
  Instant base;

  [[nodiscard]] Constraint from(Moment moment) const {
    return {0, clock, Bound::from_raw(Moment::after(base).ticks - moment.ticks)};
  }
  // Needs an instant, not a moment just after one.
  [[nodiscard]] Constraint through(Moment moment) const {
    return {clock, 0, Bound::at_most((moment.instant() - base).ns)};
  }

  [[nodiscard]] Moment first_moment(const Zone& zone) const {
    return {Moment::after(base).ticks - zone.bound(0, clock).raw()};
  }
  // The first moment that is later than all of the zone.
  [[nodiscard]] Moment end(const Zone& zone) const {
    const Bound upper = zone.bound(clock, 0);
    return upper.is_none() ? Moment::never() : Moment{Moment::at(base).ticks + upper.raw()};
  }
};

// Widens `zone` by valuations that no future can tell from its own, and hands over the result in pieces.
// Old differences between zones are forgotten this way, which is what bounds a run's memory.
void forget_the_irrelevant(Zone& zone, const Machine& machine, LocationId location,
                           absl::FunctionRef<void(const Zone&)> take);

}  // namespace skewmon::internal
