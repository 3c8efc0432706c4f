// The six verdicts, and the way from one round to the next. It reads outlooks, and knows no zones.
#pragma once

#include <absl/functional/function_ref.h>

#include "engine/explain/finding.h"

namespace skewmon::internal {

struct Round {
  VerdictKind verdict = VerdictKind::kPending;
  bool some_hold = false;
  std::optional<Failure> failure;  // set once some timing fails
  Moment start;
  // With a doubtful verdict, when the round closes. While the estimate is suspended, when the next starts.
  Moment due = Moment::never();
  Instant since;             // as Verdict::since
  uint8_t idle_rounds = 0;   // that have ended since the last event
  bool starts_idle = false;  // the last round ended with no event open, and none has come since
  bool follows_inconclusive = false;
};

class Rounds {
 public:
  // The same open events can make round after round inconclusive, each a nanosecond long or less.
  static constexpr uint8_t kMostIdleRounds = 8;

  // What the estimate has to do after a ruling.
  enum class Sequel : uint8_t { kNothing, kCarryOn, kRestart, kSuspend };
  struct Ruling {
    std::optional<Finding> finding;
    Sequel sequel = Sequel::kNothing;
  };
  // What a ruling may need to know of the moment. Each is asked only then.
  struct Circumstances {
    absl::FunctionRef<Duration()> largest_skew;
    absl::FunctionRef<Moment()> next_closing;  // as Window::next_closing(), from just after the moment
    bool may_close = true;                     // false puts off the closing of a doubtful round
  };

  explicit Rounds(const Property& property)
      : rearm_(property.spec().rearm), longest_bound_(property.memory().longest_bound()) {}

  [[nodiscard]] const Round& current() const { return round_; }
  [[nodiscard]] bool is_pending() const { return round_.verdict == VerdictKind::kPending; }
  // Only without `rearm`.
  [[nodiscard]] bool is_finished() const { return is_definitive(round_.verdict); }

  // The first round of a run.
  void begin(Instant date) { round_ = {.start = Moment::at(date), .since = date}; }
  // The round is to start at `due`, or with the first event from its start on.
  void put_off(Moment due) { round_.due = due; }
  // The round that was put off.
  void start(Moment from);
  void note_event() {
    round_.idle_rounds = 0;
    round_.starts_idle = false;
  }
  // The run is as good as new.
  void note_fresh(Instant date) { round_.since = date; }

  // No ruling is called for before this moment.
  [[nodiscard]] Moment next_change(const Outlook& outlook) const {
    Moment next = round_.due;
    if (!round_.some_hold) next = std::min(next, outlook.entries.inevitable);
    if (!round_.failure) next = std::min(next, outlook.entries.never);
    return round_.some_hold || round_.failure ? std::min(next, outlook.undecided_end) : next;
  }
  // Needs an outlook that is current, and a moment no later than next_change().
  Ruling judge(Moment moment, const Outlook& outlook, const Circumstances& circumstances);

  void restore(const Round& round) { round_ = round; }
  void pack(ByteWriter& out, Instant reference) const;
  void unpack(ByteReader& in, Instant reference);

 private:
  [[nodiscard]] Moment closing_of_doubt(Moment moment, Duration largest_skew) const;
  Finding report(VerdictKind kind, Moment moment);
  Ruling end(VerdictKind kind, Moment moment, const Circumstances& circumstances);
  void clear(Moment from);

  bool rearm_;
  Duration longest_bound_;
  Round round_;
};

}  // namespace skewmon::internal
