// Reads a file of spans or log records that a tracing system exported: OTLP, Jaeger or Zipkin JSON.
#pragma once

#include <absl/functional/function_ref.h>

#include "input/line_reader.h"
#include "skewmon/otlp/otlp.pb.h"

namespace skewmon::internal {

enum class ExportContents : uint8_t { kNone, kSpans, kLogs };

// By the start of the file. It only peeks.
ExportContents detect_export(LineReader& input);

struct ExportVisitor {
  // Each comes with the line at which it was found.
  absl::FunctionRef<void(const otlp::ResourceSpans&, size_t)> spans;
  absl::FunctionRef<void(const otlp::ResourceLogs&, size_t)> logs;
};

// Reads to the end. Returns a warning about the file, or nothing. Throws InputError with file and line.
std::optional<std::string> read_export(LineReader& input, const ExportVisitor& visit);

}  // namespace skewmon::internal
