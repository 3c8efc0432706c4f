// Scenarios for check_truth(): bursts of events over a few keys, with silences in which a key is forgotten.
#pragma once

#include "support/wandering_clocks.h"

namespace skewmon::internal {

// These have no events yet. The causes of `shape` may name the actions a and b, and for a pattern also c.
Scenario with_random_automaton(Random& random, Duration unit, const PropertySpec& shape);
Scenario with_random_pattern(Random& random, Duration unit, const PropertySpec& shape);
// Either of those, with clock models and a lookahead.
Scenario with_random_clocks(Random& random, Duration unit, const PropertySpec& shape, Products products);

// Replaces the events by at most `count`, whose real dates obey the property's causes and the hosts' clocks.
void draw_real_trace(Scenario& scenario, Random& random, Duration unit, size_t count);

}  // namespace skewmon::internal
