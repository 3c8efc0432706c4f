#pragma once

#include <string_view>

#include "time/time.h"

namespace skewmon::internal {

// A duration as programs print it: "20ms", "1m30.5s", "00:00:01.25", or a number of `unit`s. Digits past
// the nanosecond, which floating point leaves, are dropped. Throws InputError.
Duration parse_logged_duration(std::string_view text, Duration unit);

}  // namespace skewmon::internal
