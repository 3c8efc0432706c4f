// Whether a log is being written without pause.
#pragma once

#include <algorithm>

#include "time/time.h"

namespace skewmon::internal {

struct Pace {
  static constexpr Duration kPause = 200 * kMillisecond;
  static constexpr Duration kSteadyAfter = 500 * kMillisecond;

  // The latest run of writes.
  Instant since;
  Instant until;

  void note_write(Instant at) {
    if (at - until > kPause) since = at;
    until = std::max(until, at);
  }
  [[nodiscard]] bool is_active_at(Instant at) const { return at - until <= kPause; }
  [[nodiscard]] bool is_steady_at(Instant at) const {
    return is_active_at(at) && until - since >= kSteadyAfter;
  }
};

}  // namespace skewmon::internal
