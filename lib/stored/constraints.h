#pragma once

#include "skewmon/stored/checkpoint.pb.h"
#include "zone/zone.h"

namespace skewmon::internal {

void encode(const Constraint& constraint, stored::Constraints& out);
void encode(const Guard& guard, stored::Constraints& out);
void encode(const Zone& zone, stored::Constraints& out);

// Over clocks below `zone_size`. Throws DamagedState.
Guard decode(const stored::Constraints& constraints, ClockId zone_size);

}  // namespace skewmon::internal
