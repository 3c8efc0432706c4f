#pragma once

#include "spans/span_survey.h"

namespace skewmon::internal {

// A TOML file which checks that the calls of this name arrive in time. `service` is that of either end, or
// empty for any. Throws InputError when no call fits, or when those of several callers do.
std::string starter_file(const SpanSurvey& survey, const std::string& name, const std::string& service);

}  // namespace skewmon::internal
