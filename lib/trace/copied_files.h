// Finds a file that repeats another, or its first part, as a backup and logrotate's `copy` do.
#pragma once

#include "trace/file_survey.h"

namespace skewmon::internal {

// Throws InputError where the names bear a copy out. Returns a warning for each other one, since two writers
// may log the same lines.
std::vector<std::string> check_for_copies(const std::vector<RotatedSet>& sets);

}  // namespace skewmon::internal
