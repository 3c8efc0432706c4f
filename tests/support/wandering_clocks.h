// Random declarations of clocks, and stamps that take all the liberty that these leave.
#pragma once

#include "support/scenario.h"

namespace skewmon::internal {

// Of a drift and the time between two stamps. Whole ones need a unit that 4ns divides.
enum class Products : uint8_t { kWhole, kInexact };

// Gives the hosts random clock models, and the property a random lookahead.
void declare_clocks(Scenario& scenario, Random& random, Duration unit, Products products);
// The same property and events under other declarations.
Scenario redeclared(Scenario scenario, const std::vector<Host>& hosts, Duration lookahead);
bool has_clock_models(const Hosts& hosts);

// These replace the stamps, instances and skews of events that are in their real order, and leave them in the
// order of the record. The first obeys the declarations, and the second ignores them.
void stamp_by_wandering_clocks(Scenario& scenario, Random& random, Duration unit);
void stamp_by_lying_clocks(Scenario& scenario, Random& random, Duration unit);

}  // namespace skewmon::internal
