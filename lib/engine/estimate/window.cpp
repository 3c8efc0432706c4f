#include "engine/estimate/window.h"

#include <algorithm>

#include "base/limits.h"

namespace skewmon::internal {

Moment Window::limit(const Cut& cut) const {
  Moment limit = Moment::never();
  for (size_t lane = 0; lane < lane_count_; ++lane) {
    if (const Slot* slot = next(cut, lane)) limit = std::min(limit, Moment::at(slot->event.latest));
  }
  return limit;
}

bool Window::has_causes(const Cut& cut, const Slot& slot) {
  return std::all_of(slot.needs.begin(), slot.needs.end(), [&](const Need& need) {
    return static_cast<int32_t>(cut[need.lane] - need.count) >= 0;
  });
}

size_t Window::add(const Event& event) {
  absl::InlinedVector<Need, 1> needs;
  for (const uint64_t cause : event.causes) {
    for (uint32_t lane = 0; lane < std::min(lane_count_, kMostLanes); ++lane) {
      const std::vector<Slot>& open = slots(lane);
      for (size_t count = open.size(); count > 0 && open[count - 1].over >= event.earliest; --count) {
        if (open[count - 1].event.serial == cause)
          needs.push_back({lane, first(lane) + static_cast<uint32_t>(count)});
      }
    }
  }
  const size_t lane = lane_for(track_of(event, needs), event.earliest);
  if (!needs.empty()) bring_forward(needs, event.latest);
  lanes_[lane].slots.push_back({event, std::move(needs), event.latest});
  closes_ = std::max(closes_, Moment::at(event.latest));
  return lane;
}

// An effect whose cause is open cannot swap dates with another host's event. It goes on its host's own track,
// after that host's events on the shared one, and so does what follows it there.
HostId Window::track_of(const Event& event, absl::InlinedVector<Need, 1>& needs) const {
  const LetterInfo& info = property_->letters()[event.letter];
  if (info.track == info.host || property_->spec().causes.empty()) return info.track;
  const auto open_lane = [&](HostId track) {
    uint32_t lane = 0;
    while (lane < lane_count_ &&
           (lanes_[lane].track != track || slots(lane).empty() || slots(lane).back().over < event.earliest))
      ++lane;
    return lane;
  };
  if (open_lane(info.host) < lane_count_) return info.host;
  if (needs.empty()) return info.track;
  if (const uint32_t lane = open_lane(info.track); lane < std::min(lane_count_, kMostLanes)) {
    const std::vector<Slot>& open = slots(lane);
    for (size_t count = open.size(); count > 0 && open[count - 1].over >= event.earliest; --count) {
      if (property_->letters()[open[count - 1].event.letter].host != info.host) continue;
      needs.push_back({lane, first(lane) + static_cast<uint32_t>(count)});
      break;
    }
  }
  return info.host;
}

// The needed events, and all that precede them, are over by this date.
void Window::bring_forward(absl::InlinedVector<Need, 1> needs, Instant over) {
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

// A lane whose events are all over can go on with another track. The choice does not depend on when trim()
// was last called.
size_t Window::lane_for(HostId track, Instant now) {
  size_t unused = lane_count_;
  for (size_t lane = lane_count_; lane-- > 0;) {
    if (slots(lane).empty() || slots(lane).back().over < now) {
      unused = lane;
    } else if (lanes_[lane].track == track) {
      return lane;
    }
  }
  if (unused == lane_count_) add_lane();
  lanes_[unused].track = track;
  return unused;
}

void Window::add_lane() {
  if (lanes_.size() == lane_count_) lanes_.emplace_back();
  lanes_[lane_count_].first = 0;
  lanes_[lane_count_++].slots.clear();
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
  closes_ = Moment::always();
}

void Window::save(ByteWriter& out, Instant reference) const {
  out.near(closes_.ticks, Moment::at(reference).ticks);
  out.natural(lane_count_);
  for (size_t lane = 0; lane < lane_count_; ++lane) {
    out.natural(lanes_[lane].track);
    out.natural(first(lane));
    out.natural(slots(lane).size());
    for (const Slot& slot : slots(lane)) {
      slot.event.save(out, *property_, reference);
      out.natural(static_cast<uint64_t>((slot.event.latest - slot.over).ns));
      out.natural(slot.needs.size());
      for (const Need& need : slot.needs) {
        out.natural(need.lane);
        out.natural(need.count);
      }
    }
  }
}

void Window::load(ByteReader& in, Instant reference) {
  clear();
  closes_.ticks = in.near(Moment::at(reference).ticks);
  const size_t all_lanes = in.below(2 * kMostHosts + 1);
  while (lane_count_ < all_lanes) {
    add_lane();
    Lane& lane = lanes_[lane_count_ - 1];
    lane.track = in.below(2 * kMostHosts);
    lane.first = static_cast<uint32_t>(in.natural());
    lane.slots.resize(in.count());
    for (Slot& slot : lane.slots) {
      slot.event = Event::load(in, *property_, reference);
      slot.over = slot.event.latest - Duration{static_cast<int64_t>(in.natural())};
      slot.needs.resize(in.count());
      for (Need& need : slot.needs)
        need = {in.below(std::min(all_lanes, kMostLanes)), static_cast<uint32_t>(in.natural())};
    }
  }
}

}  // namespace skewmon::internal
