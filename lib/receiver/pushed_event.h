#pragma once

#include "input/trace_line.h"
#include "skewmon/v1/client.pb.h"

namespace skewmon::internal {

// Adds a line to a push for the daemon of `host`. Throws InputError, and adds nothing, for one that cannot be
// sent.
void add_to_push(const TraceLine& line, const std::string& host, Duration time_unit, v1::Push& push);

}  // namespace skewmon::internal
