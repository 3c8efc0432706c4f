// From the bytes of a request to its messages, within the limits of spans/export_limits.h. Each function
// throws TooLarge past one of them, and InputError for any other flaw.
#pragma once

#include <string>

#include "spans/json_values.h"

namespace skewmon::internal {

std::string gunzip(std::string_view packed);

// `out` must lie on an arena, by which its memory is measured.
void parse_protobuf_body(std::string_view body, google::protobuf::MessageLite& out);
void parse_json_body(std::string_view body, JsonDocument& document, otlp::Traces& out);
void parse_json_body(std::string_view body, JsonDocument& document, otlp::Logs& out);

}  // namespace skewmon::internal
