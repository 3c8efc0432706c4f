#pragma once

#include "time/time.h"

namespace skewmon::internal {

// A reading of both clocks. A node reads none itself, so a simulation can supply them.
struct Now {
  Instant wall;
  Duration steady;  // CLOCK_MONOTONIC
};

}  // namespace skewmon::internal
