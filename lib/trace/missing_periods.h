// Gives unrelated files the years, or the days, that their stamps leave out. A rule's `year` or `date` is
// that of the oldest file.
#pragma once

#include "trace/file_survey.h"

namespace skewmon::internal {

// Moves whole sets by a year or a day, where that joins them up with the others. Returns what it did, to be
// told.
std::vector<std::string> align_periods(std::vector<RotatedSet>& sets, const ReadingRules& rules);

}  // namespace skewmon::internal
