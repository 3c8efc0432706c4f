// A deterministic timed automaton, as its author wrote it.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "base/error.h"
#include "cluster/hosts.h"
#include "zone/bound.h"

namespace skewmon::internal {

using LocationId = uint32_t;
inline constexpr LocationId kSatisfied = 0;
inline constexpr LocationId kViolated = 1;
constexpr bool is_sink(LocationId location) { return location <= kViolated; }

// Bit i stands for clock i.
using ClockSet = uint64_t;
constexpr ClockSet only(ClockId clock) { return clock == 0 ? 0 : ClockSet{1} << clock; }
constexpr bool contains(ClockSet clocks, ClockId clock) { return (clocks >> clock & 1U) != 0; }

enum class Acceptance : uint8_t { kStay, kRecur };
enum class Future : uint8_t { kAny, kLive };
enum class Otherwise : uint8_t { kStay, kViolate };

// An action name as written, and the actions that it stands for.
struct Label {
  std::string text;
  std::vector<ActionId> actions;  // sorted

  static Label resolve(std::string_view text, const Hosts& hosts) {
    return {std::string(text), hosts.resolve(text)};
  }
};

struct Edge {
  LocationId from = 0;
  Label on;
  Guard when;
  ClockSet reset = 0;
  LocationId to = 0;
  Source source;
};

struct Deadline {
  LocationId from = 0;
  Constraint after;  // a lower bound on one clock
  LocationId to = kViolated;
  Source source;
};

struct Location {
  std::string name;
  bool accepting = false;
};

struct Automaton {
  std::vector<std::string> clocks;  // clock i + 1 is clocks[i]
  std::vector<Location> locations{{"satisfied", true}, {"violated", false}};
  LocationId initial = kSatisfied;
  std::vector<Edge> edges;
  std::vector<Deadline> deadlines;
  std::vector<Label> alphabet;  // beyond the actions on edges
  Acceptance acceptance = Acceptance::kStay;
  Future future = Future::kAny;
  Otherwise otherwise = Otherwise::kStay;
  // What a pattern knows of its failures, so that caveats can be precise. No event can excuse one if it
  // came...
  bool fails_on_its_own = false;        // before the run left its initial location
  bool fails_on_recent_events = false;  // longer before than the longest bound

  // Set for a pattern that has locations for each host: builds it again for other hosts.
  std::function<Automaton(const Hosts&)> for_hosts;

  // The size of a zone over these clocks.
  [[nodiscard]] ClockId zone_size() const { return static_cast<ClockId>(clocks.size()) + 1; }

  // Creates the location when it is new. These throw InputError past the limits.
  LocationId location(std::string_view name);
  ClockId add_clock(std::string_view name);
  // Throws InputError, which suggests the nearest name.
  [[nodiscard]] ClockId clock_named(std::string_view name) const;
  // Makes every location but `violated` accepting.
  void accept_all();

  // "x <= 30ms && x - y > 1s"; empty for an empty guard.
  [[nodiscard]] std::string text(const Guard& guard) const;
  [[nodiscard]] std::string text(const Edge& edge) const;
};

// Reads atoms such as "x < 5ms" and "x - y >= 1.5s", joined by "&&" or "and". With `bare_unit`, constants
// are bare numbers of that unit. Throws InputError.
Guard parse_guard(std::string_view text, const Automaton& automaton, std::optional<Duration> bare_unit = {});

}  // namespace skewmon::internal
