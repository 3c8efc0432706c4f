#include "engine/estimate/coverage.h"

#include <algorithm>

#include "engine/events/clock_knowledge.h"
#include "zone/zone_set.h"

namespace skewmon::internal {
namespace {

constexpr ClockId kDateAlone = 1;

// Keeps the date and the hidden clocks, and moves those up, as a ZoneSet needs clocks that are not negative.
Zone lifted(Zone zone, ClockId date) {
  while (date > kDateAlone) zone = zone.without_clock(--date);
  for (ClockId hidden = kDateAlone + 1; hidden < zone.size(); ++hidden)
    zone.shift(hidden, 4 * kLongestDuration.ns);
  return zone;
}

}  // namespace

bool covers_all_clocks(const StateSet& set, const Cut& cut, std::span<const Event> past,
                       absl::FunctionRef<std::optional<Guard>(const HiddenClocks&)> remainder,
                       uint64_t& work) {
  const DateAxis& axis = set.axis();
  const std::vector<const Event*> to_come = set.window().remaining(cut);
  TimingFront front = TimingFront::of_the_past(set.property(), axis.base);
  for (const Event& event : past) {
    const auto is_it = [&](const Event* other) { return other->serial == event.serial; };
    if (axis.base - event.stamp > kLongestDuration || std::any_of(to_come.begin(), to_come.end(), is_it))
      continue;
    work += 16 + to_come.size() + uint64_t{front.size()} * front.size();
    if (front.size() > ClockKnowledge::kLargestFront) return false;
    if (!front.add(event)) return true;
  }
  const HiddenClocks& hidden = front.contents().hidden;
  const std::optional<Guard> rest = remainder(hidden);
  Zone all = front.reached();
  for (ClockId clock = 1; clock < axis.clock; ++clock) all = all.with_clock(clock);
  const Constraint not_later{axis.clock, 0,
                             Bound::from_raw(set.now().ticks + 1 - Moment::at(axis.base).ticks)};
  if (!rest || !all.constrain(*rest) || !all.constrain(axis.from(set.now())) || !all.constrain(not_later))
    return true;

  ZoneSet kept;
  for (const State& state : set.states()) {
    if (state.cut == cut && state.is_live(set.now()) && state.hidden == hidden)
      kept.add(lifted(state.zone, axis.clock));
  }
  work += set.states().size() + kept.size() * all.size() * all.size() * all.size();
  try {
    return kept.covers(lifted(all, axis.clock));
  } catch (const std::length_error&) {
    return false;
  }
}

}  // namespace skewmon::internal
