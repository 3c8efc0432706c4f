// Jaeger and Zipkin give a span's kind and status in words.
#pragma once

#include <absl/strings/ascii.h>

#include "base/text.h"
#include "input/span_rule.h"
#include "spans/attributes.h"

namespace skewmon::internal {

// 0 for a word that is not among `names`, in any case.
inline int position_of_word(std::string_view word, const std::vector<std::string>& names) {
  const auto found = std::find(names.begin(), names.end(), absl::AsciiStrToLower(as_absl(word)));
  return found == names.end() ? 0 : static_cast<int>(found - names.begin());
}

inline std::optional<std::string> tag_of(const otlp::Span& span, std::string_view name) {
  std::string scratch;
  const otlp::Value* value = find_attribute(span.attributes(), name);
  return value == nullptr ? std::nullopt : std::optional(std::string(text_of(*value, scratch).value_or("")));
}

inline void take_status_from_tags(otlp::Span& span) {
  const bool has_failed = tag_of(span, "error").value_or("false") != "false";
  span.mutable_status()->set_code(
      has_failed ? kErrorStatus
                 : position_of_word(tag_of(span, "otel.status_code").value_or(""), span_statuses()));
}

}  // namespace skewmon::internal
