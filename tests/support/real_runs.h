// What a property's automaton makes of the real dates of one key, from wherever a round may start.
#pragma once

#include <string>
#include <vector>

#include "support/exact_run.h"
#include "support/scenario.h"

namespace skewmon::internal {

struct RealRun {
  Instant start;
  bool blind = false;  // its round is under way before `start`, in a configuration that is not known
  Outcome outcome = Outcome::kUndecided;
  Instant decided = kLastInstant;

  [[nodiscard]] Outcome outcome_at(Instant date) const {
    return decided <= date ? outcome : Outcome::kUndecided;
  }
  bool operator==(const RealRun&) const = default;
};

class RealRuns {
 public:
  RealRuns(const Scenario& scenario, const std::string& key);

  [[nodiscard]] Duration largest_skew() const { return largest_skew_; }
  [[nodiscard]] Instant frontier() const {
    return scenario_.end - largest_skew_ - scenario_.property->spec().lookahead;
  }

  [[nodiscard]] RealRun first() const;
  // Events at exactly `date` belong to the round before.
  [[nodiscard]] RealRun after(Instant date) const;
  // Rounds that are inconclusive with no time passing go unreported while the events open at `date` last. The
  // next one then starts as an event opens or is over.
  [[nodiscard]] std::vector<RealRun> after_unreported_rounds(Instant date) const;
  // For a round that carries on from `date` with other timings only, the real one being decided. Once the key
  // has been quiet for longer than any constant, one of them is in some location with all its clocks old, and
  // follows the real dates from there.
  [[nodiscard]] std::vector<RealRun> after_quiet(Instant date) const;

 private:
  struct Event {
    ActionId action = 0;
    Instant date;
    Instant earliest;
    Instant latest;
  };

  [[nodiscard]] ExactRun initial_at(Instant date) const;
  [[nodiscard]] RealRun follow(ExactRun run, Instant start, Instant events_from) const;

  const Scenario& scenario_;
  std::vector<Event> events_;  // in their real order
  Duration largest_skew_;
};

}  // namespace skewmon::internal
