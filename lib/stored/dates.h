#pragma once

#include <optional>

#include "time/time.h"

namespace skewmon::internal {

// Of an optional field.
inline std::optional<Instant> date_if(bool is_set, int64_t ns) {
  return is_set ? std::optional(Instant{ns}) : std::nullopt;
}

}  // namespace skewmon::internal
