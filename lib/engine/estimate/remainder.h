// The known events that a state has yet to take must still be able to happen. With drift that is a condition
// on its hidden clocks and its date, and it does not depend on the property.
#pragma once

#include <deque>

#include "engine/estimate/dated_zone.h"
#include "engine/estimate/window.h"
#include "engine/events/hidden_clocks.h"

namespace skewmon::internal {

// Empty when they cannot. `upcoming` are known and not yet in the window. Adds what it cost to `work`, in
// units of a Budget.
std::optional<Guard> remainder_condition(const Property& property, const DateAxis& axis, const Window& window,
                                         const Cut& cut, const HiddenClocks& hidden,
                                         const std::deque<Event>& upcoming, uint64_t& work);

}  // namespace skewmon::internal
