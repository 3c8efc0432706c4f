// All that a run is between two calls. While its estimate has no zones, the rest follows from the episode.
#pragma once

#include <deque>
#include <memory>

#include "engine/explain/history.h"
#include "engine/run/clock_standing.h"
#include "engine/run/foresight.h"
#include "engine/run/imprecision.h"
#include "engine/run/rounds.h"

namespace skewmon::internal {

struct RunParts {
  explicit RunParts(const Property& analysed);

  const Property* property;
  Estimate estimate;
  Rounds rounds;
  Imprecision imprecision;
  History history;
  Pairing pairing;
  // Events that commute, while nothing else is open. They need cuts only if something else overlaps them.
  std::deque<Event> deferred;
  std::unique_ptr<Foresight> foresight;  // null unless the property is sharp
  ClockStanding clocks;
  bool is_permanent = false;  // it never rests, and goes on after a verdict even with no event in sight

  [[nodiscard]] bool is_plain() const { return estimate.form() == Estimate::Form::kPlain; }
  [[nodiscard]] bool has_zones() const { return estimate.has_zones(); }
  [[nodiscard]] bool is_suspended() const { return estimate.form() == Estimate::Form::kSuspended; }
  [[nodiscard]] bool is_finished() const { return rounds.is_finished(); }

  // With no further event, no ruling is called for before this moment. It may be too early.
  [[nodiscard]] Moment next_change() const {
    if (is_finished()) return Moment::never();
    if (is_suspended()) return rounds.current().due;
    const Outlook& outlook = estimate.outlook();
    if (!outlook.is_current && outlook.undecided_end == Moment::always()) return estimate.now();
    return std::min({rounds.next_change(outlook), estimate.end(), clocks.sharpen_at});
  }
  // With no further event, a new run would do just as well from this moment on.
  [[nodiscard]] Moment rest_moment() const {
    if (!property->spec().per_key || is_permanent || !rounds.is_pending() || is_suspended())
      return Moment::never();
    const Round& round = rounds.current();
    if (!round.starts_idle) return std::max(estimate.outlook().rest, estimate.now());
    // Its events may have had to be over sooner, but a later one that is known by then can still narrow them.
    const std::optional<Instant> closes = foresight ? foresight->contents().closes : std::nullopt;
    return closes ? std::max(round.start, Moment::at(*closes)) : round.start;
  }

  // Of a sharp run: those that the history has, and those that are known ahead.
  [[nodiscard]] std::vector<const Event*> known_events() const;

  // For a new run, before its estimate is started.
  void reset(Instant date) {
    rounds.begin(date);
    if (has_zones()) clear_beside_zones();
  }
  // After reset(): the initial location, with no event.
  void start_zones(Instant date);
  void clear_beside_zones();

  void pack(std::string& bytes);
  void unpack(std::string_view bytes);
};

}  // namespace skewmon::internal
