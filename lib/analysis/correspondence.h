// A property's identity is what it means. Two are the same when they take the same moves on the actions that
// both have, and differ only in hosts that one of the two files does not declare them for. Names of locations
// and clocks, the order and spelling of edges, skews, limits and placement do not count.
#pragma once

#include <optional>
#include <vector>

#include "analysis/property.h"

namespace skewmon::internal {

// By what it was in the earlier property, what each part is in the later one.
struct Correspondence {
  std::vector<std::optional<Letter>> letters;        // empty for an action that is no longer declared
  std::vector<std::optional<LocationId>> locations;  // empty where only such actions lead, or none
  std::vector<ClockId> clocks;
  std::vector<uint32_t> causes;

  static Correspondence identity(const Property& property);
  // Clocks past the automaton's, such as the date, keep their numbers.
  [[nodiscard]] Guard translate(Guard guard) const;
};

// Empty unless a run of `before` can go on as a run of `after`.
std::optional<Correspondence> correspond(const Property& before, const Property& after);

}  // namespace skewmon::internal
