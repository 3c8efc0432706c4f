// What the file says of a host's clock beyond its skew, and what an event says of it beyond its stamp.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "time/time.h"

namespace skewmon::internal {

// How much faster or slower than reference time a clock may run.
struct Drift {
  static constexpr int64_t kWhole = 1'000'000'000;
  static constexpr int64_t kMost = kWhole / 2;

  int64_t parts_per_billion = 0;

  // What the clock may gain or lose while it counts `elapsed`, rounded up. That may be negative.
  [[nodiscard]] constexpr Duration over(Duration elapsed) const {
    const int64_t rest = elapsed.ns % kWhole * parts_per_billion;
    return {elapsed.ns / kWhole * parts_per_billion + rest / kWhole + (rest % kWhole > 0 ? 1 : 0)};
  }
  [[nodiscard]] constexpr bool rounds(Duration elapsed) const {
    return elapsed.ns % kWhole * parts_per_billion % kWhole != 0;
  }
  // How long the clock needs to be able to gain `amount`. Empty for longer than kLongestDuration.
  [[nodiscard]] std::optional<Duration> time_to_gain(Duration amount) const;

  friend constexpr auto operator<=>(Drift, Drift) = default;
};

// "500ppm" or "10%". Throws InputError.
Drift parse_drift(std::string_view text);
std::string to_text(Drift drift);

// Names a part of a host's record whose order is known, such as one span or one file. Events of one strand
// keep their order, whatever `ordered` says. Those of different strands have none when their stamps are
// equal.
using Strand = uint64_t;
// Events that name no strand are ordered among themselves by `ordered` alone.
inline constexpr Strand kNoStrand = 0;

// Where an event stands among those of its clock.
struct Position {
  Instant stamp;
  Strand strand = kNoStrand;
};

// What ties two events of one clock to each other.
struct Tie {
  std::optional<Drift> drift;
  Duration jitter;
  bool ordered = true;

  // Stamps that are further apart than this put two events in order, whatever their strands.
  [[nodiscard]] constexpr Duration disorder() const { return ordered ? Duration{} : jitter; }
  // For two events of one clock, in the order of their host's record. It is transitive.
  [[nodiscard]] constexpr bool keeps_order(Position first, Position second) const {
    return (first.strand == second.strand && (ordered || first.strand != kNoStrand)) ||
           second.stamp - first.stamp > disorder();
  }
  // So long after an event is over, drift has undone what it told of its clock. Empty for never.
  [[nodiscard]] std::optional<Duration> memory(Duration skew) const;
  friend bool operator==(const Tie&, const Tie&) = default;
};

enum class SkewSource : uint8_t { kDeclared, kEvents, kChrony };

// The default lets every event be off by the whole skew, on its own.
struct ClockModel {
  Tie tie;
  bool pool = false;
  SkewSource skew_from = SkewSource::kDeclared;
  bool has_strands = false;  // its events may name a strand

  [[nodiscard]] bool has_own_skews() const { return skew_from != SkewSource::kDeclared; }
  // Whether one event can narrow the dates of another, by more than their order.
  [[nodiscard]] bool sharpens() const { return tie.drift || has_own_skews(); }
  [[nodiscard]] bool is_basic() const { return !sharpens() && tie.ordered && !pool && !has_strands; }
  // To a monitor it is all one where an event's own skew comes from.
  friend bool operator==(const ClockModel& a, const ClockModel& b) {
    return a.tie == b.tie && a.pool == b.pool && a.has_own_skews() == b.has_own_skews() &&
           a.has_strands == b.has_strands;
  }
};

// Only what the event's host asks for: an instance in a pool, a skew with `skew_from`, a strand.
struct StampDetails {
  std::string_view instance;     // empty for a clock of its own
  std::optional<Duration> skew;  // from zero to the host's
  Strand strand = kNoStrand;
};

}  // namespace skewmon::internal
