// Reads a file of spans or log records that a tracing system exported: OTLP, Jaeger or Zipkin JSON.
#pragma once

#include <absl/functional/function_ref.h>

#include "input/line_reader.h"
#include "spans/zipkin_json.h"

namespace skewmon::internal {

// A Collector's file that starts with logs or metrics may have any signal further on.
enum class ExportContents : uint8_t { kNone, kSpans, kAnySignal };

// By the start of the file. It only peeks.
ExportContents detect_export(LineReader& input);

struct ExportVisitor {
  // Each comes with the line at which it was found.
  absl::FunctionRef<void(const otlp::ResourceSpans&, size_t)> spans;
  absl::FunctionRef<void(const otlp::ResourceLogs&, size_t)> logs;
};

class ExportReader {
 public:
  // Reads to the end. Returns a warning about the file, or nothing. Throws InputError with file and line.
  std::optional<std::string> read(LineReader& input, const ExportVisitor& visit);
  // After the last file, since one span of Zipkin's may lie in several.
  otlp::Traces take_zipkin_spans() { return zipkin_.take(); }

 private:
  ZipkinRecords zipkin_;
};

}  // namespace skewmon::internal
