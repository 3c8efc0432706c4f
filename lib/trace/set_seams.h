// What a rotation cuts off from a file, and its neighbours still have.
#pragma once

#include "trace/file_survey.h"

namespace skewmon::internal {

// Reads each file that has lines but no record under the CSV header of another, if that gives it some.
// Returns what it did, to be told. Throws InputError.
std::vector<std::string> lend_headers(RotatedSet& set, const ReadingRules& rules);

// Hands the parts of a container's message that end a file on to the next. Throws InputError.
void join_messages(RotatedSet& set, const ReadingRules& rules);

// Where two files share a repeated hour and have one step back between them, tells each its pass. Throws
// InputError.
void join_repeated_hours(RotatedSet& set, const ReadingRules& rules);

}  // namespace skewmon::internal
