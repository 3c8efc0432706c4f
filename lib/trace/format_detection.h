#pragma once

#include "input/line_reader.h"
#include "trace/line_parsers.h"
#include "trace/rule_counts.h"

namespace skewmon::internal {

// Goes by the first lines, and leaves them unread. Throws InputError with file and line.
TraceFormat detect_trace_format(LineReader& lines, const Config& config, const StampStyle& style,
                                RuleCounts& counts);

}  // namespace skewmon::internal
