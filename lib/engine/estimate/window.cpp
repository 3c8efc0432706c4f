#include "engine/estimate/window.h"

#include <algorithm>

#include "base/invariant.h"

namespace skewmon::internal {

Moment Window::next_closing(Moment from) const {
  Moment first = Moment::never();
  for (size_t lane = 0; lane < lane_count_; ++lane) {
    const auto open = std::partition_point(slots(lane).begin(), slots(lane).end(),
                                           [&](const Slot& slot) { return Moment::at(slot.over) < from; });
    if (open != slots(lane).end()) first = std::min(first, Moment::after(open->over));
  }
  return first;
}

Moment Window::limit(const Cut& cut) const {
  SKEWMON_INVARIANT(lane_count_ <= kMostLanes);
  Moment limit = Moment::never();
  for (size_t lane = 0; lane < lane_count_; ++lane) {
    if (const Slot* slot = next(cut, lane)) limit = std::min(limit, Moment::at(slot->over));
  }
  return limit;
}

bool Window::meets_needs(const Cut& cut, const Slot& slot) {
  return std::all_of(slot.needs.begin(), slot.needs.end(), [&](const Need& need) {
    return static_cast<int32_t>(cut[need.lane] - need.count) >= 0;
  });
}

Cut Window::first_cut() const {
  Cut cut{};
  for (size_t lane = 0; lane < lane_count_; ++lane) cut[lane] = first(lane);
  return cut;
}

uint64_t Window::cut_count() const {
  uint64_t cuts = 1;
  for (size_t lane = 0; lane < lane_count_ && cuts <= UINT32_MAX; ++lane) cuts *= slots(lane).size() + 1;
  return cuts;
}

std::optional<Cut> Window::cut_numbered(uint64_t number) const {
  Cut cut{};
  for (size_t lane = 0; lane < lane_count_; ++lane) {
    const size_t choices = slots(lane).size() + 1;
    cut[lane] = first(lane) + static_cast<uint32_t>(number % choices);
    number /= choices;
  }
  for (size_t lane = 0; lane < lane_count_; ++lane) {
    const auto taken = slots(lane).begin();
    if (!std::all_of(taken, taken + (cut[lane] - first(lane)),
                     [&](const Slot& slot) { return meets_needs(cut, slot); }))
      return std::nullopt;
  }
  return cut;
}

std::vector<const Event*> Window::remaining(Cut cut, size_t most) const {
  for (std::vector<const Event*> events;;) {
    const Slot* first = nullptr;
    size_t first_lane = 0;
    for (size_t lane = 0; lane < lane_count_; ++lane) {
      const Slot* slot = next(cut, lane);
      if (slot == nullptr || !meets_needs(cut, *slot) ||
          (first != nullptr && first->event.earliest <= slot->event.earliest))
        continue;
      first = slot;
      first_lane = lane;
    }
    if (first == nullptr || events.size() == most) return events;
    events.push_back(&first->event);
    ++cut[first_lane];
  }
}

Window::Placement Window::add(const Event& event) {
  closes_ = std::max(closes_, Moment::at(event.latest));
  Needs needs = causes_of(event);
  const size_t lane = lane_for(choose_key(event, needs), event.earliest);
  const bool hastens_lane = !slots(lane).empty() && slots(lane).back().over > event.latest;
  Instant over = event.latest;
  if (misordered_until_ < Moment::at(event.earliest)) {
    if (!needs.empty()) bring_forward(needs, over);
    if (hastens_lane) bring_forward({{static_cast<uint32_t>(lane), tip(lane)}}, over);
  } else {
    // Needs say too much now, so nothing is brought forward, and the lanes are no use while this is open.
    if (hastens_lane) over = slots(lane).back().over;
    if (hastens_lane || !needs.empty()) misordered_until_ = closes_;
  }
  lanes_[lane].slots.push_back({event, std::move(needs), over});
  SKEWMON_INVARIANT(is_monotone(lane));
  return {lane, hastens_lane};
}

size_t Window::open_lane(LaneKey key, Instant date) const {
  size_t lane = 0;
  while (lane < lane_count_ && (lanes_[lane].key != key || !is_open(lane, date))) ++lane;
  return lane;
}

template <typename Predicate>
std::optional<Window::Need> Window::last_open(size_t lane, Instant date, Predicate wanted) const {
  const std::vector<Slot>& open = slots(lane);
  for (size_t count = open.size(); count > 0 && open[count - 1].over >= date; --count) {
    if (wanted(open[count - 1].event))
      return Need{static_cast<uint32_t>(lane), first(lane) + static_cast<uint32_t>(count)};
  }
  return std::nullopt;
}

Window::Needs Window::causes_of(const Event& event) const {
  Needs needs;
  for (const uint64_t cause : event.causes) {
    const auto is_cause = [&](const Event& other) { return other.serial == cause; };
    for (size_t lane = 0; lane < std::min(lane_count_, kMostLanes); ++lane) {
      if (const std::optional<Need> need = last_open(lane, event.earliest, is_cause)) needs.push_back(*need);
    }
  }
  return needs;
}

// An event shares a lane only while it can swap dates with those there: not when its cause is open, or its
// interval is not the usual one. It then goes on its host's own lane, after that host's events on shared
// ones, and so does what follows it there.
LaneKey Window::choose_key(const Event& event, Needs& needs) {
  if (event.reading && event.reading->lane != 0) return event.reading->lane;
  const LetterInfo& info = property_->letters()[event.letter];
  const Instant date = event.earliest;
  const bool has_own_lane = open_lane(info.host, date) < lane_count_;
  const size_t shared = info.lane == info.host ? lane_count_ : open_lane(info.lane, date);
  const auto is_own = [&](const Event& other) {
    return property_->letters()[other.letter].host == info.host;
  };
  bool shares = info.lane != info.host && !event.reading && !has_own_lane && needs.empty() &&
                event.latest == event.stamp + info.skew &&
                (shared == lane_count_ || slots(shared).back().event.latest <= event.latest);
  for (size_t lane = 0; shares && lane < lane_count_; ++lane)
    shares = lane == shared || !is_shared(lane) || !last_open(lane, date, is_own);
  if (shares) return info.lane;

  for (size_t lane = 0; lane < lane_count_; ++lane) {
    const std::optional<Need> own = is_shared(lane) ? last_open(lane, date, is_own) : std::nullopt;
    if (!own) continue;
    if (!can_follow(*own, event)) {
      misordered_until_ = closes_;
    } else if (!has_own_lane && lane < kMostLanes) {
      needs.push_back(*own);
    }
  }
  return info.host;
}

// To follow its host's event on a shared lane, an event has to follow the other hosts' before that too. That
// loses no configuration only if it could swap dates with them.
bool Window::can_follow(Need own, const Event& event) const {
  const LetterInfo& info = property_->letters()[event.letter];
  const auto end = slots(own.lane).begin() + (own.count - first(own.lane));
  return std::all_of(slots(own.lane).begin(), end, [&](const Slot& slot) {
    const LetterInfo& other = property_->letters()[slot.event.letter];
    return slot.over < event.earliest || other.host == info.host ||
           (!event.reading && other.behaviour == info.behaviour && slot.over <= event.latest);
  });
}

// The needed events, and all that precede them, are over by this date.
void Window::bring_forward(Needs needs, Instant over) {
  while (!needs.empty()) {
    const Need need = needs.back();
    needs.pop_back();
    Lane& lane = lanes_[need.lane];
    auto count =
        std::min(static_cast<int32_t>(need.count - lane.first), static_cast<int32_t>(lane.slots.size()));
    for (; count > 0 && lane.slots[count - 1].over > over; --count) {
      Slot& slot = lane.slots[count - 1];
      slot.over = over;
      needs.insert(needs.end(), slot.needs.begin(), slot.needs.end());
    }
  }
}

// A lane whose events are all over can go on under another key. The choice does not depend on when trim() was
// last called.
size_t Window::lane_for(LaneKey key, Instant date) {
  size_t lane = open_lane(key, date);
  if (lane < lane_count_) return lane;
  for (lane = 0; lane < lane_count_ && is_open(lane, date);) ++lane;
  (lane < lane_count_ ? lanes_[lane] : add_lane()).key = key;
  return lane;
}

Window::Lane& Window::add_lane() {
  if (lanes_.size() == lane_count_) lanes_.emplace_back();
  Lane& lane = lanes_[lane_count_++];
  lane.first = 0;
  lane.slots.clear();
  return lane;
}

bool Window::is_monotone(size_t lane) const {
  return std::adjacent_find(slots(lane).begin(), slots(lane).end(), [](const Slot& a, const Slot& b) {
           return b.event.earliest < a.event.earliest || b.over < a.over;
         }) == slots(lane).end();
}

void Window::trim(Moment now) {
  for (size_t index = 0; index < lane_count_; ++index) {
    Lane& lane = lanes_[index];
    const auto open = std::find_if(lane.slots.begin(), lane.slots.end(),
                                   [&](const Slot& slot) { return Moment::at(slot.over) >= now; });
    lane.first += static_cast<uint32_t>(open - lane.slots.begin());
    lane.slots.erase(lane.slots.begin(), open);
  }
}

void Window::clear() {
  lane_count_ = 0;
  closes_ = misordered_until_ = Moment::always();
}

bool Window::untie() {
  bool was_tied = false;
  for (Lane& lane : std::span(lanes_).first(lane_count_)) {
    for (Slot& slot : lane.slots) {
      if (!slot.event.is_tied()) continue;
      slot.event.reading = changed(*slot.event.reading, [](Reading& reading) { reading.clock = 0; });
      was_tied = true;
    }
  }
  return was_tied;
}

void Window::restore_lane(std::vector<Slot> slots, bool is_shared) {
  Lane& lane = add_lane();
  lane.slots = std::move(slots);
  lane.key = is_shared ? kClosedLane : 0;
  if (!is_monotone(lane_count_ - 1)) throw DamagedState();
  if (lane.slots.empty()) return;
  const LetterInfo& last = property_->letters()[lane.slots.back().event.letter];
  const auto still_shares = [&](const Slot& slot) {
    return property_->letters()[slot.event.letter].lane == last.lane && last.lane != last.host;
  };
  if (!is_shared) lane.key = lane.slots.back().event.lane(*property_);
  if (is_shared && std::all_of(lane.slots.begin(), lane.slots.end(), still_shares)) lane.key = last.lane;
}

void Window::restore_dates(Moment closes, Moment misordered_until) {
  closes_ = closes;
  misordered_until_ = misordered_until;
}

void Window::pack(ByteWriter& out, Instant reference) const {
  out.near(closes_.ticks, Moment::at(reference).ticks);
  out.near(misordered_until_.ticks, Moment::at(reference).ticks);
  out.natural(lane_count_);
  for (size_t lane = 0; lane < lane_count_; ++lane) {
    out.natural(lanes_[lane].key);
    out.natural(first(lane));
    out.natural(slots(lane).size());
    for (const Slot& slot : slots(lane)) {
      slot.event.pack(out, *property_, reference);
      out.integer((slot.event.latest - slot.over).ns);
      out.natural(slot.needs.size());
      for (const Need& need : slot.needs) {
        out.natural(need.lane);
        out.natural(need.count);
      }
    }
  }
}

void Window::unpack(ByteReader& in, Instant reference) {
  clear();
  closes_.ticks = in.near(Moment::at(reference).ticks);
  misordered_until_.ticks = in.near(Moment::at(reference).ticks);
  for (size_t left = in.count(); left > 0; --left) {
    Lane& lane = add_lane();
    lane.key = static_cast<LaneKey>(in.natural());
    lane.first = static_cast<uint32_t>(in.natural());
    lane.slots.resize(in.count());
    for (Slot& slot : lane.slots) {
      slot.event.unpack(in, *property_, reference);
      slot.over = slot.event.latest - Duration{in.integer()};
      slot.needs.resize(in.count());
      for (Need& need : slot.needs) need = {in.below(kMostLanes), static_cast<uint32_t>(in.natural())};
    }
  }
}

}  // namespace skewmon::internal
