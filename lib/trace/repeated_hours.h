// When the clocks are put back, an hour of local time occurs twice. The lines show where, by one step back.
#pragma once

#include <deque>

#include "input/stamp_context.h"
#include "trace/held_record.h"

namespace skewmon::internal {

// `records` are oldest first, and hold all that the file has of any hour that they touch. Moves those of each
// second pass there. Throws InputError where they do not show it.
void settle_repeated_hours(std::deque<HeldRecord>& records, const std::vector<RepeatedHour>& hours,
                           const std::string& file);

}  // namespace skewmon::internal
