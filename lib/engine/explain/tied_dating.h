// Dates a way through the automaton whose events are tied to each other. A date chosen for one then narrows
// all the others of its clock, so they are solved together and not traced back one by one.
#pragma once

#include "engine/estimate/dated_zone.h"
#include "engine/events/hidden_clocks.h"
#include "engine/explain/trail.h"

namespace skewmon::internal {

struct Way {
  // One more than the steps that have moves: the zone in which each is taken, and then that of the outcome.
  std::vector<const Zone*> zones;
  const Zone* start = nullptr;
  const HiddenClocks* hidden = nullptr;  // of `start`
};

// Fills in the dates of a trail that has all else. False when there are none.
[[nodiscard]] bool date_tied_trail(const Property& property, const DateAxis& axis, const Way& way,
                                   Trail& trail);

}  // namespace skewmon::internal
