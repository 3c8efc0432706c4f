#pragma once

#include <vector>

#include "engine/estimate/outlook.h"
#include "engine/events/event.h"
#include "engine/explain/verdict.h"

namespace skewmon::internal {

// A date for each remembered event, and the way through the automaton that those lead to.
struct Trail {
  struct Step {
    const Event* event = nullptr;
    Instant at;
    LocationId from = 0;
    const Move* move = nullptr;  // null for an event that comes after the outcome
  };

  Outcome outcome = Outcome::kFails;
  Instant start;
  LocationId location = 0;
  std::vector<Instant> reset_at;  // by clock, before the first step; live clocks only
  std::vector<Step> steps;
  Instant until;
  Failure failure;
};

}  // namespace skewmon::internal
