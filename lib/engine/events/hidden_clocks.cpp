#include "engine/events/hidden_clocks.h"

#include <algorithm>

namespace skewmon::internal {

bool HiddenClocks::take(Zone& zone, const Event& event, ClockId since, Instant base) {
  const Reading& reading = *event.reading;
  for (size_t position = reading.retires.empty() ? 0 : anchors_.size(); position-- > 0;) {
    if (std::find(reading.retires.begin(), reading.retires.end(), anchors_[position].clock) !=
        reading.retires.end())
      forget(zone, position);
  }
  if (reading.clock == 0) return true;
  const Anchor anchor{reading.clock, event.stamp, reading.wander};
  const size_t position = reading.tie.ordered ? move_on(zone, anchor) : add(zone, anchor);
  const ClockId hidden = first_in(zone) + static_cast<ClockId>(position);
  const Duration shown = event.stamp - base;
  if (!zone.constrain(Constraint{hidden, since, Bound::at_most((shown + reading.most_lag()).ns)}) ||
      !zone.constrain(Constraint{since, hidden, Bound::at_most(-(shown + reading.least_lag()).ns)}))
    return false;
  if (!reading.tie.ordered) forget_shielded(zone, reading.clock, reading.tie.jitter);
  return true;
}

size_t HiddenClocks::move_on(Zone& zone, const Anchor& anchor) {
  const auto last = std::find_if(anchors_.begin(), anchors_.end(),
                                 [&](const Anchor& a) { return a.clock == anchor.clock; });
  if (last == anchors_.end()) return add(zone, anchor);
  const auto position = static_cast<ClockId>(last - anchors_.begin());
  zone.widen(first_in(zone) + position, std::abs((anchor.wander - last->wander).ns));
  *last = anchor;
  return position;
}

size_t HiddenClocks::add(Zone& zone, const Anchor& anchor) {
  const auto position =
      static_cast<ClockId>(std::lower_bound(anchors_.begin(), anchors_.end(), anchor) - anchors_.begin());
  if (position < size() && anchors_[position] == anchor) return position;
  const ClockId added = first_in(zone) + position;
  zone = zone.with_clock(added);
  anchors_.insert(anchors_.begin() + position, anchor);
  for (const ClockId neighbour : {position - 1, position + 1}) {
    if (neighbour >= size() || anchors_[neighbour].clock != anchor.clock) continue;
    const Bound apart = Bound::at_most(std::abs((anchor.wander - anchors_[neighbour].wander).ns));
    const ClockId other = first_in(zone) + neighbour;
    // The neighbours are no further apart than these two bounds allow together.
    if (!zone.constrain(Constraint{added, other, apart}) || !zone.constrain(Constraint{other, added, apart}))
      throw std::logic_error("a hidden clock has no value between its neighbours");
  }
  return position;
}

// No event to come is stamped more than `jitter` before the latest so far, so one anchor before that will do.
void HiddenClocks::forget_shielded(Zone& zone, HiddenId clock, Duration jitter) {
  size_t end = anchors_.size();
  while (anchors_[end - 1].clock != clock) --end;
  const Instant earliest_to_come = anchors_[end - 1].stamp - jitter;
  for (size_t position = end - 1; position-- > 0 && anchors_[position].clock == clock;) {
    if (anchors_[position].stamp > earliest_to_come) continue;
    while (position > 0 && anchors_[position - 1].clock == clock) forget(zone, --position);
    return;
  }
}

void HiddenClocks::forget(Zone& zone, size_t position) {
  zone = zone.without_clock(first_in(zone) + static_cast<ClockId>(position));
  anchors_.erase(anchors_.begin() + static_cast<ptrdiff_t>(position));
}

void HiddenClocks::forget_all(Zone& zone) {
  while (!empty()) forget(zone, anchors_.size() - 1);
}

void HiddenClocks::pack(ByteWriter& out, Instant reference) const {
  out.natural(anchors_.size());
  for (const Anchor& anchor : anchors_) {
    out.natural(anchor.clock);
    out.integer((anchor.stamp - reference).ns);
    out.integer(anchor.wander.ns);
  }
}

void HiddenClocks::unpack(ByteReader& in, Instant reference) {
  anchors_.resize(in.count());
  for (Anchor& anchor : anchors_) anchor = {in.natural(), reference + Duration{in.integer()}, {in.integer()}};
}

}  // namespace skewmon::internal
