// When the clocks are put back, an hour of local time occurs twice. The lines show where, by one step back.
#pragma once

#include <deque>

#include "input/stamp_context.h"
#include "trace/held_record.h"

namespace skewmon::internal {

// A smaller step back may be lines out of order.
inline bool is_clock_put_back(Instant before, Instant after) { return before - after > kMinute; }

// What the next or the previous file shows of a file's lines in one hour, if they have no step themselves.
struct KnownPass {
  Instant hour;  // its start
  bool is_second = false;
};

// `records` are oldest first, and hold all that the file has of any hour that they touch. Moves those of each
// second pass there. Throws InputError where they do not show it.
void settle_repeated_hours(std::deque<HeldRecord>& records, const std::vector<RepeatedHour>& hours,
                           const std::vector<KnownPass>& passes, const std::string& file);

}  // namespace skewmon::internal
