// An automaton's steps on zones, straight from its edges. A zone may have more clocks than the automaton.
#pragma once

#include <vector>

#include "property/automaton.h"
#include "zone/zone.h"

namespace skewmon::internal {

struct Located {
  LocationId location = 0;
  Zone zone;
};

std::vector<Located> after_waiting(const Automaton& automaton, Located point);
std::vector<Located> after_action(const Automaton& automaton, const Located& point, ActionId action);

}  // namespace skewmon::internal
