#include "engine/events/timing_front.h"

#include <algorithm>

#include "engine/events/packed_zone.h"

namespace skewmon::internal {
namespace {

// An event that keeps no order can follow the last but one of another lane, and become known after the next.
constexpr uint32_t kUnorderedDepth = 3;

}  // namespace

TimingFront::TimingFront(const Property& property, const HiddenClocks& hidden, Instant base)
    : property_(&property), pinned_(1 + hidden.size()), base_(base) {
  held_.hidden = hidden;
  held_.zone = Zone::unbounded(1 + pinned_ + hidden.size());
  const std::span<Bound> cells = held_.zone.cells();
  for (ClockId copy = kPresent + 1; copy <= pinned_; ++copy) {
    const ClockId moving = copy + hidden.size();
    cells[copy * size() + moving] = cells[moving * size() + copy] = Bound::at_most(0);
  }
}

TimingFront TimingFront::of_the_past(const Property& property, Instant base) {
  TimingFront front(property, {}, base);
  front.is_past_ = true;
  return front;
}

template <typename Predicate>
void TimingFront::drop_dates(Predicate is_needless) {
  for (size_t index = held_.dates.size(); index-- > 0;) {
    if (!is_needless(held_.dates[index])) continue;
    held_.zone = held_.zone.without_clock(clock_of(index));
    held_.dates.erase(held_.dates.begin() + static_cast<ptrdiff_t>(index));
  }
}

bool TimingFront::add(const Event& event) {
  drop_dates([&](const Date& date) { return date.latest < event.earliest; });
  Zone& zone = held_.zone;
  const ClockId own = clock_of(held_.dates.size());
  zone = zone.with_clock(own);
  if (!zone.constrain(Constraint{own, 0, Bound::at_most((event.stamp - event.earliest).ns)}) ||
      !zone.constrain(Constraint{0, own, Bound::at_most((event.latest - event.stamp).ns)}) ||
      !follow(event, own) || !held_.hidden.take(zone, event, own, event.stamp))
    return false;
  const int64_t stamp = (event.stamp - base_).ns;
  if (pinned_ > 0 && !zone.constrain(is_past_ ? Constraint{kPresent, own, Bound::at_most(-stamp)}
                                              : Constraint{own, kPresent, Bound::at_most(stamp)}))
    return false;
  if (event.reading->strand) release_shielded(event);
  // Where a host has only its own lane, a cause precedes the effects there anyway.
  const bool has_one_lane = event.reading->lane == 0 && !event.reading->strand;
  const LetterInfo& info = property_->letters()[event.letter];
  held_.dates.push_back({event.serial, event.letter, event.reading->lane, event.stamp, event.latest,
                         has_one_lane ? info.cause_abroad : info.cause_in,
                         event.reading->tie.ordered ? 1 : kUnorderedDepth});
  drop_dates([](const Date& date) { return date.wanted_for == 0 && date.unpaired == 0; });
  return true;
}

bool TimingFront::follow(const Event& event, ClockId own) {
  const LetterInfo& info = property_->letters()[event.letter];
  const LaneKey lane = event.lane(*property_);
  for (size_t index = 0; index < held_.dates.size(); ++index) {
    Date& date = held_.dates[index];
    bool precedes = lane_or_host(date.lane, property_->letters()[date.letter]) == lane;
    if (precedes && date.wanted_for > 0 && !event.reading->strand) --date.wanted_for;
    for (size_t cause = 0; cause < event.causes.size(); ++cause) {
      if (event.causes[cause] != date.serial) continue;
      precedes = true;
      const CauseSet pairs = cause < event.reading->order_causes ? 0 : date.unpaired & info.effect_in;
      date.unpaired &= ~(pairs & (0 - pairs));
    }
    const Constraint order{own, clock_of(index), Bound::at_most((event.stamp - date.stamp).ns)};
    if (precedes && !held_.zone.constrain(order)) return false;
  }
  return true;
}

// A strand can put any number of events on a lane within the disorder, so stamps count here, and not events.
// No event to come is stamped more than the disorder before this one, and each names only the last of a lane
// that precedes it.
void TimingFront::release_shielded(const Event& event) {
  const LaneKey lane = event.lane(*property_);
  bool is_shielded = false;
  for (size_t index = held_.dates.size(); index-- > 0;) {
    Date& date = held_.dates[index];
    if (lane_or_host(date.lane, property_->letters()[date.letter]) != lane) continue;
    if (is_shielded || date.stamp == event.stamp) date.wanted_for = 0;
    is_shielded |= event.stamp - date.stamp > 2 * event.reading->tie.disorder();
  }
}

Guard TimingFront::condition(ClockId date_clock) const {
  // Here zero stands for the base, which is when a state's date clock was reset.
  const auto in_state = [&](ClockId clock) {
    if (clock == kPresent) return ClockId{0};
    return clock == 0 ? date_clock : date_clock + clock - kPresent;
  };
  Guard guard;
  for (ClockId left = 0; left <= pinned_; ++left) {
    for (ClockId right = 0; right <= pinned_; ++right) {
      const Bound bound = held_.zone.bound(left, right);
      if (left != right && !bound.is_none()) guard.push_back({in_state(left), in_state(right), bound});
    }
  }
  return guard;
}

Zone TimingFront::reached() const {
  Zone zone = held_.zone;
  for (size_t date = held_.dates.size(); date-- > 0;) zone = zone.without_clock(clock_of(date));
  // A state counts from its present, and has the base as its date.
  const auto swapped = [](ClockId clock) { return clock > kPresent ? clock : kPresent - clock; };
  Zone in_state = zone;
  for (ClockId left = 0; left < zone.size(); ++left) {
    for (ClockId right = 0; right < zone.size(); ++right)
      in_state.cells()[left * zone.size() + right] = zone.bound(swapped(left), swapped(right));
  }
  return in_state;
}

std::optional<Instant> TimingFront::latest() const {
  std::optional<Instant> latest;
  for (const Date& date : held_.dates) latest = std::max(latest, std::optional(date.latest));
  return latest;
}

void TimingFront::pack(ByteWriter& out, Instant reference) const {
  out.natural(held_.dates.size());
  for (const Date& date : held_.dates) {
    out.natural(date.serial);
    out.natural(date.letter);
    out.natural(date.lane);
    out.integer((date.stamp - reference).ns);
    out.integer((date.latest - reference).ns);
    out.natural(date.unpaired);
    out.natural(date.wanted_for);
  }
  held_.hidden.pack(out, reference);
  pack_zone(out, held_.zone);
}

void TimingFront::unpack(ByteReader& in, Instant reference) {
  const auto small = [&] { return static_cast<uint32_t>(in.natural()); };
  const auto instant = [&] { return reference + Duration{in.integer()}; };
  held_.dates.resize(in.count());
  for (Date& date : held_.dates)
    date = {in.natural(), small(), small(), instant(), instant(), small(), small()};
  held_.hidden.unpack(in, reference);
  held_.zone = unpack_zone(in, clock_of(held_.dates.size()) + held_.hidden.size());
}

}  // namespace skewmon::internal
