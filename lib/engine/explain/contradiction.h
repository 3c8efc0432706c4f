// Finds the few events that prove a declaration wrong, and what would fit them.
#pragma once

#include <vector>

#include "engine/events/event.h"
#include "engine/explain/verdict.h"

namespace skewmon::internal {

// `events` are in the order in which they became known, and the last is the one that had no timing. If the
// proof needs older ones than these, it names that one alone.
Contradiction prove_contradiction(const Property& property, std::vector<const Event*> events,
                                  Instant not_before);

}  // namespace skewmon::internal
