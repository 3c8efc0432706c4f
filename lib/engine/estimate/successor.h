// The successor step: what becomes of the configurations of a zone when one event happens. Estimates take it
// over dense time, and the search for witnesses over whole nanoseconds.
#pragma once

#include <bit>

#include "engine/estimate/dated_zone.h"
#include "engine/events/hidden_clocks.h"

namespace skewmon::internal {

struct DenseTime {
  [[nodiscard]] static bool constrain(Zone& zone, const Guard& guard) { return zone.constrain(guard); }
};

struct WholeTime {
  [[nodiscard]] static bool constrain(Zone& zone, const Guard& guard) {
    return std::all_of(guard.begin(), guard.end(), [&](const Constraint& c) {
      return c.bound.is_none() || zone.constrain(Constraint{c.left, c.right, c.bound.whole()});
    });
  }
};

// In units of a Budget, roughly what one step and the keeping of its results cost.
inline uint64_t cost_of_step(const Property& property) {
  const uint64_t size = property.date_clock() + (property.has_drift() ? 5 : 1);
  return 32 + 2 * size * size;
}

// Keeps the dates at which the event can happen, when it or another must have happened by `limit`.
[[nodiscard]] inline bool keep_dates_of(Zone& zone, const DateAxis& axis, const Event& event, Moment limit) {
  return zone.constrain(axis.from(Moment::at(event.earliest))) && zone.constrain(axis.through(limit));
}

// Calls `visit` with each piece of the zone that is undecided in the location. Uses the zone up.
template <typename Time, typename Visit>
void for_each_undecided(const Property& property, LocationId location, Zone& zone, Visit visit) {
  const std::vector<Guard>& undecided = property.verdict_sets(location).undecided;
  for (size_t index = 0; index + 1 < undecided.size(); ++index) {
    if (Zone piece = zone; Time::constrain(piece, undecided[index])) visit(piece);
  }
  if (!undecided.empty() && Time::constrain(zone, undecided.back())) visit(zone);
}

// For each move that the event can take by `limit`: calls `arrive(move, its index, zone)` with the
// configurations just after it, and then `wait(move, zone)` with each undecided piece that time leads to.
// Stops, and returns false, when `arrive` does. `hidden` are those of the zone, and become those of the
// others.
template <typename Time, typename Arrive, typename Wait>
bool for_each_successor(const Property& property, const DateAxis& axis, LocationId from, Zone zone,
                        HiddenClocks& hidden, const Event& event, Moment limit, Arrive arrive, Wait wait) {
  if (!keep_dates_of(zone, axis, event, limit)) return true;
  if (event.reading && !hidden.take(zone, event, 0, axis.base)) return true;
  const std::vector<Move>& moves = property.machine().moves(from, event.letter);
  for (uint32_t index = 0; index < moves.size(); ++index) {
    const Move& move = moves[index];
    Zone after = zone;
    if (!Time::constrain(after, move.guard)) continue;
    for (ClockSet clocks = move.reset; clocks != 0; clocks &= clocks - 1)
      after.reset(static_cast<ClockId>(std::countr_zero(clocks)));
    if (!arrive(move, index, std::as_const(after))) return false;
    after.elapse();
    for_each_undecided<Time>(property, move.target, after, [&](Zone& piece) { wait(move, piece); });
  }
  return true;
}

}  // namespace skewmon::internal
