// The events of a run that may not all have happened yet, in lanes that keep their order, and the cuts
// through them. What remains to happen is the same for all orders of the same events, so a cut stands for
// every one of them.
#pragma once

#include <array>
#include <vector>

#include "engine/estimate/event.h"

namespace skewmon::internal {

// More lanes would have over 65,536 cuts even at one event each.
inline constexpr size_t kMostLanes = 16;

// How many events of each lane have happened. Counts wrap around.
using Cut = std::array<uint32_t, kMostLanes>;

class Window {
 public:
  struct Need {
    uint32_t lane = 0;
    uint32_t count = 0;
  };
  struct Slot {
    Event event;
    absl::InlinedVector<Need, 1> needs;  // where its causes are
    Instant over;  // it has happened by then: its latest date, or that of an event which must follow it
  };

  explicit Window(const Property& property) : property_(&property) {}

  [[nodiscard]] size_t lane_count() const { return lane_count_; }
  [[nodiscard]] const std::vector<Slot>& slots(size_t lane) const { return lanes_[lane].slots; }
  // The counts before the lane's first slot and after its last.
  [[nodiscard]] uint32_t first(size_t lane) const { return lanes_[lane].first; }
  [[nodiscard]] uint32_t tip(size_t lane) const {
    return first(lane) + static_cast<uint32_t>(slots(lane).size());
  }
  // From this moment every event has happened.
  [[nodiscard]] Moment closes() const { return closes_; }

  // The cuts below need lane_count() <= kMostLanes, and must have taken every event that trim() dropped.
  [[nodiscard]] const Slot* next(const Cut& cut, size_t lane) const {
    const uint32_t index = cut[lane] - first(lane);
    return index < slots(lane).size() ? &slots(lane)[index] : nullptr;
  }
  // The last moment at which no further event has to have happened.
  [[nodiscard]] Moment limit(const Cut& cut) const;
  [[nodiscard]] static bool has_causes(const Cut& cut, const Slot& slot);

  // Events come in the order of `earliest`, causes first. Returns the event's lane.
  size_t add(const Event& event);
  // Drops the events that have happened for certain before `now`.
  void trim(Moment now);
  void clear();

  // Call trim() first.
  void save(ByteWriter& out, Instant reference) const;
  void load(ByteReader& in, Instant reference);

 private:
  struct Lane {
    HostId track = 0;
    uint32_t first = 0;
    std::vector<Slot> slots;
  };

  HostId track_of(const Event& event, absl::InlinedVector<Need, 1>& needs) const;
  size_t lane_for(HostId track, Instant now);
  void add_lane();
  void bring_forward(absl::InlinedVector<Need, 1> needs, Instant over);

  const Property* property_;
  std::vector<Lane> lanes_;  // those past lane_count_ only keep their memory
  size_t lane_count_ = 0;
  Moment closes_ = Moment::always();
};

}  // namespace skewmon::internal
