#pragma once

#include "time/time.h"

namespace skewmon::internal {

// A reading of the clocks. A node reads none itself, so a simulation can supply them.
struct Now {
  Instant wall;
  Duration steady;  // CLOCK_MONOTONIC
  Duration slewed;  // what time daemons have added to it
  Duration noise;   // the other clocks were read up to this long before the steady one

  // CLOCK_MONOTONIC_RAW, which nothing corrects.
  [[nodiscard]] Duration raw() const { return steady - slewed; }
};

}  // namespace skewmon::internal
