#pragma once

#include <optional>

#include "time/time.h"

namespace skewmon::internal {

// Of a time in an export, which has no sign. Empty when it is out of range.
inline std::optional<Instant> export_time(uint64_t ns) {
  if (ns > static_cast<uint64_t>(kLastInstant.ns)) return std::nullopt;
  return Instant{static_cast<int64_t>(ns)};
}

}  // namespace skewmon::internal
