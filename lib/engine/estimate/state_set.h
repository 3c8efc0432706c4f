// Every undecided configuration that one round of one run can be in, as (cut, location, zone) states.
//
// Events are admitted in the order of their earliest dates. Each state is combined with each event once,
// and time in it runs on without bound, so a moving frontier costs nothing here. A state instead notes when
// it can first enter Inev or Never. Such a note stands only up to the state's limit, the latest date of the
// events that it has yet to take, and later events can lower that. So what outlook() says is final for the
// moments before the next event's earliest date.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <vector>

#include "engine/estimate/dated_zone.h"
#include "engine/estimate/verdict.h"
#include "engine/estimate/window.h"

namespace skewmon::internal {

// The step by which a configuration enters Never.
struct Failure {
  static constexpr Letter kTimePassing = UINT32_MAX;

  LocationId from = 0;
  Letter letter = kTimePassing;
  uint32_t index = 0;  // of the move that the letter takes, or else of the guard in the fate's `never`

  void save(ByteWriter& out) const;
  static Failure load(ByteReader& in, const Property& property);
};

struct Entries {
  Moment inevitable = Moment::never();
  Moment never = Moment::never();
  Failure failure;  // how `never` comes about
};

struct State {
  Cut cut{};
  LocationId location = 0;
  Zone zone;
  Moment limit;     // Moment::always() once another state includes this one
  Moment end;       // from here on, waiting has decided all of the zone
  Entries entries;  // by waiting, or by an admitted event

  [[nodiscard]] bool is_live(Moment now) const { return limit >= now && end >= now; }
};

struct Outlook {
  Entries entries;
  Moment undecided_end = Moment::always();  // the first moment with no undecided configuration
  Moment rest = Moment::always();           // from here on, the run is as good as new
  bool exact = false;                       // otherwise the moments above may be too early
};

class StateSet {
 public:
  explicit StateSet(const Property& property);

  // Starts in the initial location, with no event.
  void start(Instant date);
  // Starts in the initial location again. Each open event may have happened already, or be still to come.
  void restart(Moment from);
  // Keeps the configurations that are undecided at `from`, and forgets what became of the others.
  void carry_on(Moment from);
  // Drops all states. Events admitted until restart() only wait in the window.
  void suspend();

  // Drops what lies before `now`. The caller has read the outlook up to there.
  void move_to(Moment now);
  // Needs move_to(event.earliest).
  void admit(const Event& event);
  // The same for an event that no other overlaps, with one zone changed in place. It takes only the plain
  // case, of one state and one move that decide nothing while the event is open. Else it returns false.
  [[nodiscard]] bool admit_alone(const Event& event);

  // The same for an event that commutes, and is over before anything else that matters: its date and order
  // cannot show, so every state just moves on. Needs that no event is open.
  void admit_unseen(const Event& event);

  [[nodiscard]] const Outlook& outlook() const { return outlook_; }
  void refresh_outlook();

  // Past max_states, the order and the number of the open events are given up: see state_set_blur.cpp.
  [[nodiscard]] bool is_blurred() const { return !blur_.letters.empty(); }
  // When sharpen() is due.
  [[nodiscard]] Moment blur_end() const {
    return is_blurred() ? Moment::after(window_.closes().instant()) : Moment::never();
  }
  void sharpen();

  // True when no event is open and every state is in the initial location, with no clock that matters.
  [[nodiscard]] bool is_fresh() const;
  [[nodiscard]] bool is_suspended() const { return suspended_; }
  [[nodiscard]] std::vector<Wait> waits() const;

  [[nodiscard]] Moment now() const { return now_; }
  [[nodiscard]] const DateAxis& axis() const { return axis_; }
  [[nodiscard]] const Window& window() const { return window_; }
  // May include states that are no longer live.
  [[nodiscard]] const std::vector<State>& states() const { return states_; }

  void save(ByteWriter& out);
  void load(ByteReader& in);

 private:
  struct Blur {
    std::vector<Letter> letters;  // each may occur any number of times
    std::vector<Bound> oldest;    // by clock: the bound on clock - date
    std::vector<bool> reached;    // by location
  };

  void begin_generation();
  void seed(const Cut& cut, Zone zone);
  void note_waiting(State& state);
  void take(size_t source, size_t lane, const Window::Slot& slot);
  void settle(const Cut& cut, LocationId location, Zone& zone);
  void insert(const Cut& cut, LocationId location, const Zone& zone);
  void expand_generation();
  void reseed(std::vector<State> seeds, const Guard& restriction);
  void note_entries(Entries& entries, const Zone& zone, LocationId location, Failure failure);
  [[nodiscard]] Moment lapse_moment(const State& state) const;
  [[nodiscard]] bool over_budget() const;
  void compact();
  void clear_states();
  void move_base();

  void blur();
  void spread_blur();

  const Property* property_;
  DateAxis axis_;
  Moment now_;
  Window window_;
  std::vector<State> states_;
  Entries certain_;  // entries that no state's limit can undo
  Outlook outlook_;
  Blur blur_;
  bool suspended_ = false;

  // By lane: states before this one have not taken its last event.
  std::array<size_t, kMostLanes> tip_from_{};
  size_t compact_at_ = 0;

  // The states that one event gives rise to are a generation. Only they are compared with each other.
  size_t generation_ = 0;
  uint64_t comparisons_ = 0;
  absl::flat_hash_map<std::pair<Cut, LocationId>, absl::InlinedVector<uint32_t, 2>> by_place_;
  std::vector<std::pair<uint32_t, uint32_t>> to_expand_;  // a heap of (events left, state)
};

}  // namespace skewmon::internal
