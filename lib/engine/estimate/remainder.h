// The known events that a state has yet to take must still be able to happen. With drift that is a condition
// on its hidden clocks and its date, and it does not depend on the property.
#pragma once

#include <span>

#include "engine/estimate/dated_zone.h"
#include "engine/events/hidden_clocks.h"

namespace skewmon::internal {

// Empty when they cannot. `events` are as TimingFront::add() takes them. Adds what it cost to `work`, in
// units of a Budget.
std::optional<Guard> remainder_condition(const Property& property, const DateAxis& axis,
                                         const HiddenClocks& hidden, std::span<const Event* const> events,
                                         uint64_t& work);

}  // namespace skewmon::internal
