// Gives each event that becomes known its hidden clock, and sees to it that the known events always have a
// timing: where the declarations leave none, it loosens the newest event's constraints. So an estimate that
// is left with no undecided configuration has decided ones.
#pragma once

#include <absl/functional/function_ref.h>

#include "cluster/skew_history.h"
#include "engine/events/timing_front.h"

namespace skewmon::internal {

class ClockKnowledge {
 public:
  // Of clocks whose events are over. Each costs every state a row and a column.
  static constexpr size_t kMostIdleClocks = 12;
  // Of the front, whose cost for an event grows with the square.
  static constexpr ClockId kLargestFront = 64;

  struct Clock {
    HiddenId id = 0;
    Letter letter = 0;  // one of its host's
    std::string instance;
    Era era = kNoEra;  // kNoEra once it takes no more events
    Tie tie;
    Instant first_stamp;
    Instant over;  // its events are by then
  };
  struct Contents {
    std::vector<Clock> clocks;
    // Until this date events may follow ones that the front had no room for, and are tied to nothing.
    std::optional<Instant> blind_until;
  };
  struct Lesson {
    std::optional<Event> contradicts;  // the event as it was declared, if that had no timing
    bool is_lossy = false;             // constraints were left out for want of room
  };

  // The largest skew of a letter's host between two dates. The file's may have been edited since.
  using SkewDuring = absl::FunctionRef<Duration(Letter, Interval)>;

  explicit ClockKnowledge(const Property& property) : property_(&property), front_(property) {}

  // Events come as TimingFront::add() takes them. This completes the reading.
  Lesson learn(Event& event, SkewDuring skew_during);
  // Later events are tied to none so far. Needs that those are over before any of them opens.
  void forget();
  // Keeps only what these events tell, which are the last that it has learnt, or some of them untied.
  void rest_on(std::span<const Event* const> events);
  void clear();

  [[nodiscard]] const Contents& contents() const { return held_; }
  [[nodiscard]] const TimingFront& front() const { return front_; }
  void restore(Contents contents, TimingFront::Contents front);
  void pack(ByteWriter& out, Instant reference) const;
  void unpack(ByteReader& in, Instant reference);

 private:
  void retire_clocks(Instant now, SkewDuring skew_during, Reading& reading);
  void assign_clock(const Event& event, Reading& reading);
  [[nodiscard]] bool fits(const Event& event);
  void loosen(Event& event);

  const Property* property_;
  Contents held_;
  TimingFront front_;
};

}  // namespace skewmon::internal
