// Verdicts and notices as lines, for programs and for people. docs/lines.md is the reference.
#pragma once

#include <string>

#include "skewmon/v1/verdict.pb.h"

namespace skewmon::internal {

// Without a line ending.
std::string to_json(const v1::Entry& entry);
// One or more whole lines.
std::string to_text(const v1::Entry& entry, bool colour);

std::string coloured(v1::Verdict::Kind kind, bool colour);

}  // namespace skewmon::internal
