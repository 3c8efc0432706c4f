// What the file of a simulated cluster says of clocks beyond their skews.
#pragma once

#include <string>

#include "support/random.h"
#include "time/time.h"

namespace skewmon::internal {

inline constexpr Duration kLargestJitter = 400 * kMicrosecond;

// These give lines for a table of the file.
std::string random_clock_keys(Random& random);
std::string random_lookahead(Random& random, uint32_t percent);

}  // namespace skewmon::internal
