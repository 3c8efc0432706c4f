// One trace as Jaeger's query service and its page export it.
#pragma once

#include "spans/json_values.h"

namespace skewmon::internal {

// Adds a resource for each process. Returns how many spans Jaeger says it has moved to hide skew. Throws
// InputError.
uint64_t read_jaeger_trace(const JsonMember& json, otlp::Traces& out);
// The same count, of spans that Jaeger has exported as OTLP.
uint64_t count_adjusted_by_jaeger(const otlp::ResourceSpans& resource);

}  // namespace skewmon::internal
