// Undecided configurations as (cut, location, zone) states, with the window that the cuts run through.
//
// Time in a state runs on without bound, so a moving frontier costs nothing here. A state instead notes when
// it can first enter Inev or Never. Such a note stands only up to the state's limit, the latest date of the
// events that it has yet to take, and later events can lower that. So the outlook is final for the moments
// before the next event's earliest date.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <vector>

#include "engine/estimate/dated_zone.h"
#include "engine/estimate/outlook.h"
#include "engine/estimate/window.h"
#include "engine/events/hidden_clocks.h"

namespace skewmon::internal {

struct State {
  Cut cut{};
  LocationId location = 0;
  Zone zone;
  Moment limit;         // Moment::always() once another state includes this one
  Moment end;           // from here on, waiting has decided all of the zone
  Entries entries;      // by waiting, or by an admitted event
  HiddenClocks hidden;  // they follow the date in the zone

  [[nodiscard]] bool is_live(Moment now) const { return limit >= now && end >= now; }
};

class StateSet {
 public:
  explicit StateSet(const Property& property);

  [[nodiscard]] const Property& property() const { return *property_; }
  [[nodiscard]] Moment now() const { return now_; }
  [[nodiscard]] const DateAxis& axis() const { return axis_; }
  [[nodiscard]] Window& window() { return window_; }
  [[nodiscard]] const Window& window() const { return window_; }
  // May include states that are no longer live.
  [[nodiscard]] std::vector<State>& states() { return states_; }
  [[nodiscard]] const std::vector<State>& states() const { return states_; }
  // Entries that no state's limit can undo.
  [[nodiscard]] Entries& certain() { return certain_; }
  [[nodiscard]] const Entries& certain() const { return certain_; }

  // Drops the states and their entries, and keeps the window.
  void clear();
  void clear(Moment now, Instant base);
  void set_now(Moment now) { now_ = now; }
  // Drops what lies before `now`, when that is worth the time. The caller has read the outlook up to there.
  void move_to(Moment now);
  // Drops the states that are not live, and the events that are over.
  void compact() {
    for (Compaction compaction; compact_some(compaction, SIZE_MAX);) {
    }
  }
  // The same for up to `most` states at a time. Until it returns false, the set may only be asked questions.
  struct Compaction {
    size_t next = 0;
    size_t kept = 0;
    std::array<size_t, kMostLanes> first_at_tip{};
  };
  bool compact_some(Compaction& compaction, size_t most);
  // True for a large set that has doubled since it was last compacted. move_to() leaves that to the caller.
  [[nodiscard]] bool is_sparse() const { return states_.size() >= std::max(compact_at_, kManyStates); }
  // Lets a large set grow to about `most` states without being copied.
  void make_room(size_t most);

  // The states that one event gives rise to are a generation. Only they are compared with each other.
  void begin_generation();
  [[nodiscard]] size_t generation() const { return generation_; }
  [[nodiscard]] uint64_t comparisons() const { return comparisons_; }
  // Takes an undecided zone in which time has elapsed. Returns the new state, with no limit, or null when the
  // generation includes it already.
  State* insert(const Cut& cut, LocationId location, const Zone& zone, const HiddenClocks& hidden = {});
  // States before this one have not taken the lane's last event.
  [[nodiscard]] size_t& first_at_tip(size_t lane) { return first_at_tip_[lane]; }

  // Lowers `entries`, and the outlook's, to the first moments at which the zone is decided.
  void note_entries(Entries& entries, const Zone& zone, LocationId location, Failure failure);
  // The same for what waiting makes of a state.
  void note_waiting(State& state);
  [[nodiscard]] Outlook& outlook() { return outlook_; }
  [[nodiscard]] const Outlook& outlook() const { return outlook_; }
  void refresh_outlook();
  // True when no event is open and every state is in the initial location, with no clock that matters.
  [[nodiscard]] bool is_fresh() const;
  [[nodiscard]] bool has_hidden_clocks() const;
  // True when some state knows more of that clock than a range of that width.
  [[nodiscard]] bool knows_of(HiddenId clock, Duration unknown_range) const;
  [[nodiscard]] std::vector<Wait> waits() const;

  // Adds a state as it was stored. Without `has_cut`, its cut means nothing. The window must be in place.
  void restore(const Cut& cut, bool has_cut, LocationId location, Zone zone, const Entries& entries,
               HiddenClocks hidden);
  // A set that was packed and unpacked behaves exactly like one that was not. Call compact() first.
  void pack(ByteWriter& out, bool has_cuts) const;
  void unpack(ByteReader& in, bool has_cuts);

 private:
  // From here up, a pass over the states takes a millisecond or more.
  static constexpr size_t kManyStates = 32'768;

  using Peers = absl::InlinedVector<uint32_t, 2>;

  // The states of this generation at a place. Null while it is so small that a scan is quicker.
  Peers* peers_at(const Cut& cut, LocationId location);
  [[nodiscard]] Moment expiry_of(const State& state) const;
  void move_base();

  const Property* property_;
  DateAxis axis_;
  Moment now_;
  Window window_;
  std::vector<State> states_;
  Entries certain_;
  Outlook outlook_;
  std::array<size_t, kMostLanes> first_at_tip_{};
  size_t compact_at_ = 0;

  size_t generation_ = 0;
  uint64_t comparisons_ = 0;
  absl::flat_hash_map<std::pair<Cut, LocationId>, Peers> by_place_;
};

}  // namespace skewmon::internal
