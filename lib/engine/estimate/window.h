// The events of a run that may not all have happened yet, in lanes that keep their order, and the cuts
// through them. What remains to happen is the same for all orders of the same events, so a cut stands for
// every one of them.
#pragma once

#include <array>
#include <vector>

#include "engine/events/event.h"

namespace skewmon::internal {

// More lanes would have over 65,536 cuts even at one event each.
inline constexpr size_t kMostLanes = 16;

// How many events of each lane have happened. Counts wrap around.
using Cut = std::array<uint32_t, kMostLanes>;

class Window {
 public:
  // So many events of that lane come first.
  struct Need {
    uint32_t lane = 0;
    uint32_t count = 0;
  };
  using Needs = absl::InlinedVector<Need, 1>;
  struct Slot {
    Event event;
    Needs needs;
    Instant over;  // it has happened by then: its latest date, or that of an event which must follow it
  };
  struct Placement {
    size_t lane = 0;
    bool hastens_lane = false;  // it must happen before the lane's earlier events had to
  };

  explicit Window(const Property& property) : property_(&property) {}

  [[nodiscard]] size_t lane_count() const { return lane_count_; }
  // Along a lane, neither `earliest` nor `over` falls.
  [[nodiscard]] const std::vector<Slot>& slots(size_t lane) const { return lanes_[lane].slots; }
  [[nodiscard]] bool is_shared(size_t lane) const {
    return lanes_[lane].key >= kFirstSharedLane && lanes_[lane].key < kFirstGivenLane;
  }
  // The counts before the lane's first slot and after its last.
  [[nodiscard]] uint32_t first(size_t lane) const { return lanes_[lane].first; }
  [[nodiscard]] uint32_t tip(size_t lane) const {
    return first(lane) + static_cast<uint32_t>(slots(lane).size());
  }
  // From this moment every event has happened.
  [[nodiscard]] Moment closes() const { return closes_; }
  // Just after the first event that is still open at `from` is over. Never, when there is none.
  [[nodiscard]] Moment next_closing(Moment from) const;
  // Until this moment the lanes rule out orders that can occur, so no cut may be relied on. That takes an
  // edit of the file while hosts that shared a lane had events open.
  [[nodiscard]] Moment misordered_until() const { return misordered_until_; }
  [[nodiscard]] bool has_cuts(Moment now) const {
    return lane_count_ <= kMostLanes && misordered_until_ < now;
  }

  // The cuts below need lane_count() <= kMostLanes, and must have taken every event that trim() dropped.
  [[nodiscard]] const Slot* next(const Cut& cut, size_t lane) const {
    const uint32_t index = cut[lane] - first(lane);
    return index < slots(lane).size() ? &slots(lane)[index] : nullptr;
  }
  // The last moment at which no further event has to have happened.
  [[nodiscard]] Moment limit(const Cut& cut) const;
  [[nodiscard]] static bool meets_needs(const Cut& cut, const Slot& slot);
  [[nodiscard]] Cut first_cut() const;
  // Cuts have numbers below this, or else it is above UINT32_MAX.
  [[nodiscard]] uint64_t cut_count() const;
  // Empty for one that takes an event without those that must precede it.
  [[nodiscard]] std::optional<Cut> cut_numbered(uint64_t number) const;
  // The events that the cut has not taken, as add() could take them: the first `most`.
  [[nodiscard]] std::vector<const Event*> remaining(Cut cut, size_t most = SIZE_MAX) const;

  // Events come in the order of `earliest`, causes first.
  Placement add(const Event& event);
  // Drops the events that have happened for certain before `now`.
  void trim(Moment now);
  void clear();
  // Frees the events from their hidden clocks. Returns false when none had one.
  bool untie();

  // These two rebuild an empty window. Its counts start from zero.
  void restore_lane(std::vector<Slot> slots, bool is_shared);
  void restore_dates(Moment closes, Moment misordered_until);
  void pack(ByteWriter& out, Instant reference) const;
  void unpack(ByteReader& in, Instant reference);

 private:
  // Of a shared lane whose hosts no longer share one.
  static constexpr LaneKey kClosedLane = 2 * kFirstSharedLane;

  struct Lane {
    LaneKey key = 0;
    uint32_t first = 0;
    std::vector<Slot> slots;
  };

  [[nodiscard]] bool is_open(size_t lane, Instant date) const {
    return !slots(lane).empty() && slots(lane).back().over >= date;
  }
  // lane_count() when there is none.
  [[nodiscard]] size_t open_lane(LaneKey key, Instant date) const;
  // The last open event of a lane for which `wanted` holds.
  template <typename Predicate>
  [[nodiscard]] std::optional<Need> last_open(size_t lane, Instant date, Predicate wanted) const;
  [[nodiscard]] Needs causes_of(const Event& event) const;
  LaneKey choose_key(const Event& event, Needs& needs);
  [[nodiscard]] bool can_follow(Need own, const Event& event) const;
  size_t lane_for(LaneKey key, Instant date);
  Lane& add_lane();
  void bring_forward(Needs needs, Instant over);
  [[nodiscard]] bool is_monotone(size_t lane) const;

  const Property* property_;
  std::vector<Lane> lanes_;  // those past lane_count_ only keep their memory
  size_t lane_count_ = 0;
  Moment closes_ = Moment::always();
  Moment misordered_until_ = Moment::always();
};

}  // namespace skewmon::internal
