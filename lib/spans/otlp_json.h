// OTLP's JSON form, with what real exports do against its specification: ids in base64, enums by name, and
// the members of earlier versions.
#pragma once

#include "spans/json_values.h"

namespace skewmon::internal {

// These throw InputError. A message on an arena is refused once that has grown past `most_bytes`.
void read_otlp_json(const JsonMember& json, otlp::ResourceSpans& out, size_t most_bytes = SIZE_MAX);
void read_otlp_json(const JsonMember& json, otlp::ResourceLogs& out, size_t most_bytes = SIZE_MAX);

}  // namespace skewmon::internal
