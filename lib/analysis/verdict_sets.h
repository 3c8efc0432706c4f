// Inev and Never: the configurations whose outcome no future can change.
#pragma once

#include <vector>

#include "analysis/machine.h"

namespace skewmon::internal {

// Three disjoint unions of guards that together cover the clock values of one location. Values past a
// deadline are in the set of its target.
struct VerdictSets {
  std::vector<Guard> inevitable;  // every future holds
  std::vector<Guard> never;       // no future holds
  std::vector<Guard> undecided;

  [[nodiscard]] bool decides() const { return !inevitable.empty() || !never.empty(); }
  friend bool operator==(const VerdictSets&, const VerdictSets&) = default;
};

// By location. Throws std::length_error or std::overflow_error when the automaton is too large.
std::vector<VerdictSets> compute_verdict_sets(const Automaton& automaton, const Machine& machine);

}  // namespace skewmon::internal
