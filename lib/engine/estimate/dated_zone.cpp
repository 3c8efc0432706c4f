#include "engine/estimate/dated_zone.h"

namespace skewmon::internal {
namespace {

Constraint above_ceiling(const Machine& machine, ClockId clock) {
  return {0, clock, Bound::below(-machine.ceiling(clock))};
}

// A clock above its ceiling matters only through the `x - y` guards that read it. So split until each of
// `diagonals` has one truth value, forget the clocks, and put those truth values back.
void split_and_forget(Zone& zone, const Machine& machine, ClockSet old, Guard& diagonals, size_t settled,
                      absl::FunctionRef<void(const Zone&)> take) {
  for (; settled < diagonals.size(); ++settled) {
    Constraint& diagonal = diagonals[settled];
    if (Zone other = zone; other.constrain(diagonal.negated())) {
      diagonal = diagonal.negated();
      split_and_forget(other, machine, old, diagonals, settled + 1, take);
      diagonal = diagonal.negated();
    }
    if (!zone.constrain(diagonal)) return;
  }
  for (ClockId clock = 1; clock < machine.zone_size(); ++clock) {
    if (!contains(old, clock)) continue;
    zone.forget(clock);
    if (!zone.constrain(above_ceiling(machine, clock))) return;
  }
  if (zone.constrain(diagonals)) take(zone);
}

// Returns the live clocks that are above their ceilings throughout the zone.
ClockSet forget_dead_clocks(Zone& zone, const Machine& machine, LocationId location) {
  ClockSet old = 0;
  for (ClockId clock = 1; clock < machine.zone_size(); ++clock) {
    if (!contains(machine.live_clocks(location), clock)) {
      zone.forget(clock);
    } else if (zone.implies(above_ceiling(machine, clock))) {
      old |= only(clock);
    }
  }
  return old;
}

}  // namespace

void forget_the_irrelevant(Zone& zone, const Machine& machine, LocationId location,
                           absl::FunctionRef<void(const Zone&)> take) {
  const ClockSet live = machine.live_clocks(location);
  const ClockSet old = forget_dead_clocks(zone, machine, location);
  if (old == 0) return take(zone);
  Guard diagonals;
  for (const Constraint& diagonal : machine.diagonals()) {
    const ClockSet read = only(diagonal.left) | only(diagonal.right);
    if ((read & old) != 0 && (read & ~live) == 0) diagonals.push_back(diagonal);
  }
  split_and_forget(zone, machine, old, diagonals, 0, take);
}

}  // namespace skewmon::internal
