// A doubtful round carries on with its undecided timings alone. If those leave out some values of the hidden
// clocks, the real ones may be among them, and later rounds would be wrong. If not, the clocks need not be
// forgotten, and steady traffic does not go from one doubt to the next.
#pragma once

#include <span>

#include "engine/estimate/state_set.h"

namespace skewmon::internal {

// Whether the set has, at its present moment and this cut, all values of the hidden clocks that the events
// allow. It may be false when it does. `past` are the last events that it has admitted, and `remainder` gives
// the cut's remainder_condition(). Adds what it cost to `work`, in units of a Budget.
bool covers_all_clocks(const StateSet& set, const Cut& cut, std::span<const Event> past,
                       absl::FunctionRef<std::optional<Guard>(const HiddenClocks&)> remainder,
                       uint64_t& work);

}  // namespace skewmon::internal
