#pragma once

#include <vector>

#include "engine/events/event.h"

namespace skewmon::internal {

// True when two causes of one pair, or two of its effects, may have come in either order. Pairing goes by
// their openings all the same, and drift carries a wrong guess on to other events. They come in the order of
// `earliest`.
bool has_guessed_pairs(const Property& property, const std::vector<const Event*>& events);

}  // namespace skewmon::internal
