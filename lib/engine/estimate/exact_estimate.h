// Every undecided configuration that one round of one run can be in, and no other.
//
// Events are admitted in the order of their earliest dates, and each state is combined with each event once.
// One event can give rise to as many states as there are, so the methods that change the set only begin
// their work, and work() does it piece by piece.
#pragma once

#include <variant>

#include "base/budget.h"
#include "engine/estimate/zone_estimate.h"

namespace skewmon::internal {

class ExactEstimate : public ZoneEstimate {
 public:
  enum class Progress : uint8_t { kDone, kUnfinished, kTooLarge };

  using ZoneEstimate::ZoneEstimate;

  // The initial location at `from`, where each open event may have happened already or be still to come.
  // With too many cuts it returns false, and leaves no state. With no event open it is done at once.
  [[nodiscard]] bool restart(Moment from, uint32_t max_states);
  // Keeps the part of each state that meets `restriction`, and forgets what became of the rest. With
  // `waits_anew`, time then passes in it, however soon the events to come were due.
  void restrict_to(Guard restriction, bool waits_anew = false);
  // For an event that the window has just taken.
  void admit(const Event& event, Window::Placement placement);
  // After kTooLarge, the states hold all that can have happened before now, and not all that follows.
  Progress work(Budget& budget, uint32_t max_states);
  [[nodiscard]] bool has_work() const { return !std::holds_alternative<Idle>(task_); }

  // As admit(), at once and in place, for an event that no other overlaps and that is not in the window. It
  // must have no reading. It takes only the case of one state and one move that decide nothing while the
  // event is open.
  [[nodiscard]] bool admit_alone(const Event& event);
  // The same for an event that commutes, and is over before anything else that matters: its date and order
  // cannot show, so every state just moves on. Needs that no event is open.
  void admit_unseen(const Event& event);

  void refresh_outlook() { set().refresh_outlook(); }
  void pack(ByteWriter& out);
  void unpack(ByteReader& in) { set().unpack(in, true); }

 private:
  struct Idle {};
  struct Seeding {
    uint64_t next = 0;  // cuts are numbered
    uint64_t count = 0;
  };
  struct Restricting {
    std::vector<State> states;
    Guard restriction;
    bool waits_anew = false;
    size_t next = 0;
  };
  struct Admitting {
    size_t lane = 0;
    Moment latest;
    size_t next = 0;
  };
  struct Expanding {};
  using Compacting = StateSet::Compaction;

  // Each does a small piece of its task, and returns false when none was left.
  static bool proceed(Idle& /*task*/) { return false; }
  bool proceed(Seeding& task);
  bool proceed(Restricting& task);
  bool proceed(Admitting& task);
  bool proceed(Expanding& task);
  bool proceed(Compacting& task);

  void seed(const Cut& cut);
  void take(size_t source, size_t lane, const Window::Slot& slot);
  void keep(const Cut& cut, LocationId location, Zone& undecided, const HiddenClocks& hidden);
  void insert(const Cut& cut, LocationId location, const Zone& zone, const HiddenClocks& hidden);
  [[nodiscard]] bool is_generation_too_large(uint32_t max_states) const;

  std::variant<Idle, Seeding, Restricting, Admitting, Expanding, Compacting> task_;
  std::vector<std::pair<uint32_t, uint32_t>> to_expand_;  // a heap of (events left, state)
  uint64_t steps_ = 0;                                    // not yet charged to a budget
};

}  // namespace skewmon::internal
