#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "analysis/property.h"

namespace skewmon::internal {

enum class VerdictKind : uint8_t { kPending, kPossiblyTrue, kPossiblyFalse, kTrue, kFalse, kInconclusive };
inline constexpr size_t kVerdictKinds = 6;

constexpr bool is_definitive(VerdictKind kind) { return kind >= VerdictKind::kTrue; }

constexpr std::string_view name_of(VerdictKind kind) {
  constexpr std::array<std::string_view, kVerdictKinds> kNames{"pending", "possibly_true", "possibly_false",
                                                               "true",    "false",         "inconclusive"};
  return kNames[static_cast<size_t>(kind)];
}

enum class Outcome : uint8_t { kFails, kHolds, kUndecided };

// One way that the events of an explanation can really have happened.
struct Timing {
  struct Step {
    size_t event = 0;  // in Explanation::events
    Instant at;
  };

  Outcome outcome = Outcome::kFails;
  Instant from;
  LocationId location = 0;                           // at `from`
  std::vector<std::pair<ClockId, Duration>> clocks;  // at `from`, those that still matter
  std::vector<Step> steps;                           // in order
  Instant until;                                     // the outcome is that of this date
};

struct Explanation {
  struct Event {
    ActionId action = 0;
    Instant stamp;
    Instant earliest;
    Instant latest;
    std::string instance;
  };
  // The real time between two of the events, which the rule that failed compares with `bound`.
  struct Span {
    size_t from = 0;
    size_t to = 0;
    Duration least;
    Duration most;
    Duration bound;
  };

  std::string reason;
  Source rule;  // the deadline or edge that failed, where there is one
  std::vector<Event> events;
  std::vector<Timing> timings;
  std::optional<Span> duration;
};

// Events that no timing fits, which shows that a declaration is wrong.
struct Contradiction {
  PropertyPtr property;
  std::string key;
  uint64_t number = 0;  // among those of its property, from 1
  std::vector<Explanation::Event> events;
  // Either would fit these events, on each of their hosts that has less. Empty when no value would.
  std::optional<Duration> least_jitter;
  std::optional<Duration> least_skew;
};

// What a sharp run's knowledge of its clocks rests on, as ClockStanding has it.
struct ClockBasis {
  std::optional<Instant> known_from;
  std::optional<Instant> loosened_until;
  std::optional<Instant> lossy_until;
  bool has_guessed_pairs = false;
};

struct Verdict {
  PropertyPtr property;
  std::string key;
  VerdictKind kind = VerdictKind::kPending;
  Instant at;
  // The run was in its initial location at this date. With Memory::horizon(), it tells whether missing events
  // could have changed the verdict.
  Instant since;
  Duration largest_skew;
  // Set when the key was taken up mid-stream, with no event from before this date.
  std::optional<Instant> watched_from;
  bool approximate = false;   // the run exceeded max_states
  bool keys_refused = false;  // max_keys may have cost this key an event
  bool contradicted = false;  // it rests on constraints that had to be loosened
  std::optional<Explanation> explanation;
  ClockBasis clocks;

  // Whether events missing between two dates could have changed this verdict.
  [[nodiscard]] bool depends_on(Instant from, Instant to) const {
    return from <= at + property->hindsight() && horizon() <= to;
  }
  [[nodiscard]] std::optional<Instant> horizon() const {
    const std::optional<Instant> horizon = property->memory().horizon(since, at, largest_skew);
    return clocks.known_from ? std::min(horizon, clocks.known_from) : horizon;
  }
};

}  // namespace skewmon::internal
