// What every way into the monitor asks of an event. Each throws InputError.
#pragma once

#include <optional>
#include <string_view>

#include "time/time.h"

namespace skewmon::internal {

void check_key(std::string_view key);
void check_instance(std::string_view instance);
// Whether a host could declare it. Protobuf would send other text, and the daemon fail to read it.
void check_action_text(std::string_view action);
Instant checked_stamp(int64_t ns);

[[noreturn]] void refuse_before_origin(Instant stamp, Instant origin);
inline void check_after_origin(Instant stamp, Duration skew, std::optional<Instant> origin) {
  if (origin && stamp + skew < *origin) refuse_before_origin(stamp, *origin);
}

}  // namespace skewmon::internal
