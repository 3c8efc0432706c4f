#include "spans/export_reader.h"

#include <fmt/core.h>
#include <re2/re2.h>

#include "base/text.h"
#include "spans/jaeger_json.h"
#include "spans/json_pieces.h"
#include "spans/otlp_json.h"

namespace skewmon::internal {
namespace {

constexpr size_t kBytesToDetectExport = 1U << 16U;

// All of it, or as much as was peeked at.
std::string_view first_json_value(std::string_view text) {
  size_t depth = 0;
  bool in_string = false;
  for (size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '"') in_string = !in_string;
    if (in_string) {
      at += c == '\\' ? 1 : 0;
    } else if (c == '{' || c == '[') {
      ++depth;
    } else if ((c == '}' || c == ']') && --depth == 0) {
      return text.substr(0, at + 1);
    }
  }
  return text;
}

bool has_any(const JsonMember& json, std::initializer_list<std::string_view> names) {
  return std::any_of(names.begin(), names.end(),
                     [&](std::string_view name) { return json.find(name).has_value(); });
}

// What is left of an envelope that had no list of pieces.
void check_empty_envelope(const JsonMember& json) {
  for (const char* name : {"errors", "error"}) {
    if (const auto error = json.find(name); error && (!error->value.is_array() || error->list().size() > 0))
      throw InputError("the export holds an error in place of spans: " +
                       quote(simdjson::minify(error->value)));
  }
  json.for_each_member([&](const JsonMember& member) {
    if (member.name == "resource" || member.is("schemaUrl", "schema_url") || member.value.is_number() ||
        member.name == "errors")
      return;
    throw InputError(quote(simdjson::minify(json.value)) + " is no span or trace of OTLP, Jaeger or Zipkin");
  });
}

}  // namespace

ExportContents detect_export(LineReader& input) {
  static const RE2 kOpening(R"(^(?:\{\s*"|\[\s*[\[{\]]))", RE2::Latin1);
  static const RE2 kEmpty(
      R"re(^(?:\[[\s\[\]]*\]$|\{\s*"(?:data|batches)"\s*:\s*(?:\[\s*\]|null)\s*(?:\}|,\s*"total")))re",
      RE2::Latin1);
  const std::string_view text = first_json_value(trimmed(input.peek(kBytesToDetectExport)));
  const re2::StringPiece start(text.data(), text.size());
  if (!RE2::PartialMatch(start, kOpening)) return ExportContents::kNone;
  const auto has = [&](std::string_view name) {
    const std::string quoted = fmt::format("\"{}\"", name);
    for (size_t at = text.find(quoted); at != std::string_view::npos; at = text.find(quoted, at + 1)) {
      if (trimmed(text.substr(at + quoted.size())).starts_with(':')) return true;
    }
    return false;
  };
  if (has("resourceLogs") || has("resource_logs") || has("resourceMetrics"))
    return ExportContents::kAnySignal;
  const bool is_otlp = has("resourceSpans") || has("resource_spans") || has("scopeSpans") ||
                       has("instrumentationLibrarySpans");
  const bool is_jaeger = (has("spans") && has("spanID")) || (has("processes") && has("serviceName"));
  const bool is_zipkin =
      has("traceId") && has("id") && (text[0] == '[' || (has("localEndpoint") && !has("action")));
  return is_otlp || is_jaeger || is_zipkin || RE2::PartialMatch(start, kEmpty) ? ExportContents::kSpans
                                                                               : ExportContents::kNone;
}

std::optional<std::string> ExportReader::read(LineReader& input, const ExportVisitor& visit) {
  JsonPieces pieces(input);
  JsonDocument document;
  uint64_t adjusted = 0;
  const std::string file = input.source().file;
  try {
    while (const std::optional<std::string_view> piece = pieces.next()) {
      const JsonMember json = document.parse("the item", *piece);
      google::protobuf::Arena arena;
      auto& traces = *google::protobuf::Arena::CreateMessage<otlp::Traces>(&arena);
      if (has_any(json, {"scopeSpans", "scope_spans", "instrumentationLibrarySpans",
                         "instrumentation_library_spans"})) {
        read_otlp_json(json, *traces.add_resources());
        adjusted += count_adjusted_by_jaeger(traces.resources(0));
      } else if (has_any(json, {"scopeLogs", "scope_logs"})) {
        auto& logs = *google::protobuf::Arena::CreateMessage<otlp::ResourceLogs>(&arena);
        read_otlp_json(json, logs);
        visit.logs(logs, pieces.line());
      } else if (has_any(json, {"spans", "processes"})) {
        adjusted += read_jaeger_trace(json, traces);
      } else if (has_any(json, {"traceId"})) {
        zipkin_.add(json);
      } else if (!has_any(json, {"scopeMetrics"})) {
        check_empty_envelope(json);
      }
      for (const otlp::ResourceSpans& resource : traces.resources()) visit.spans(resource, pieces.line());
    }
  } catch (const InputError& error) {
    if (std::string_view(error.what()).starts_with(file + ":")) throw;
    Source{file, pieces.line()}.fail(error.what());
  }
  if (adjusted == 0) return std::nullopt;
  return fmt::format(
      "Jaeger has moved {} of {} to hide skew, so their stamps are not their clocks' and verdicts may be "
      "wrong; export them again with --query.max-clock-skew-adjustment=0s",
      count_of(adjusted, "span"), file);
}

}  // namespace skewmon::internal
