// What spans, log records and their resources say of themselves.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "skewmon/otlp/otlp.pb.h"

namespace skewmon::internal {

using AttributeList = google::protobuf::RepeatedPtrField<otlp::Attribute>;

// Positions in span_kinds() and span_statuses().
enum SpanKind : int {
  kUnspecifiedSpan,
  kInternalSpan,
  kServerSpan,
  kClientSpan,
  kProducerSpan,
  kConsumerSpan
};
enum SpanStatus : int { kUnsetStatus, kOkStatus, kErrorStatus };

// A span that does not say, or says what we do not know, is internal.
inline int kind_of(const otlp::Span& span) {
  return span.kind() > kInternalSpan && span.kind() <= kConsumerSpan ? span.kind() : kInternalSpan;
}

// In lower case.
void write_hex(std::string_view bytes, std::string& out);
// An id of zeros is none.
inline bool is_valid_id(std::string_view id) { return id.find_first_not_of('\0') != std::string_view::npos; }

// OTLP pads the 64-bit trace ids of Jaeger and Zipkin with zeros.
inline std::string_view unpadded_trace_id(const otlp::Span& span) {
  const std::string_view id = span.trace_id();
  return id.size() == 16 && !is_valid_id(id.substr(0, 8)) ? id.substr(8) : id;
}

// Empty for a list or a map. The text may lie in `scratch`.
std::optional<std::string_view> text_of(const otlp::Value& value, std::string& scratch);
// Dots in `name` also lead into maps. Null when there is none.
const otlp::Value* find_attribute(const AttributeList& attributes, std::string_view name);
void add_attribute(AttributeList& attributes, std::string_view name, std::string_view text);

// The process that made some spans or log records.
struct Emitter {
  std::string service;
  std::string instance;  // names its clock; empty when nothing does

  static Emitter of(const otlp::Attributes& resource);
};

}  // namespace skewmon::internal
