// Inev and Never: the configurations whose outcome no future can change.
#pragma once

#include <vector>

#include "analysis/machine.h"

namespace skewmon::internal {

// Three disjoint unions of guards that together cover the clock values of one location. Values past a
// deadline share the fate of its target.
struct Fate {
  std::vector<Guard> inevitable;  // every future holds
  std::vector<Guard> never;       // no future holds
  std::vector<Guard> undecided;
};

// One Fate per location. Throws std::length_error or std::overflow_error when the automaton is too large.
std::vector<Fate> compute_fates(const Automaton& automaton, const Machine& machine);

}  // namespace skewmon::internal
