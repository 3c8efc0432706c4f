// Gives the files of one rotated set the years, or the days, that their stamps leave out. Their names may
// count either way, or be those of writers that ran at the same time.
#pragma once

#include "trace/file_survey.h"

namespace skewmon::internal {

struct SetPlacing {
  std::vector<std::string> notes;  // one for each file that is not in the rule's `year` or `date`
  std::vector<std::string> warnings;
};

// `set` is in the order of its names, and its first file has been surveyed and lacks a period. Surveys them
// all. Throws InputError, also when two readings are about as likely.
SetPlacing place_in_periods(RotatedSet& set, const ReadingRules& rules);

}  // namespace skewmon::internal
