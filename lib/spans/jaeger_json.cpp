#include "spans/jaeger_json.h"

#include <absl/container/flat_hash_map.h>

#include "spans/span_tags.h"

namespace skewmon::internal {
namespace {

void read_jaeger_tags(const JsonMember& json, AttributeList& out) {
  json.for_each_item([&](const JsonMember& tag) {
    otlp::Attribute& attribute = *out.Add();
    if (const auto key = tag.find("key")) attribute.mutable_name()->assign(key->text());
    if (const auto value = tag.find("value")) value->copy_scalar(*attribute.mutable_value());
  });
}

otlp::ResourceSpans::Scope& add_process(const JsonMember& json, otlp::Traces& out) {
  otlp::ResourceSpans& resource = *out.add_resources();
  AttributeList& attributes = *resource.mutable_resource()->mutable_attributes();
  if (const auto name = json.find("serviceName")) add_attribute(attributes, "service.name", name->text());
  if (const auto tags = json.find("tags")) read_jaeger_tags(*tags, attributes);
  return *resource.add_scopes();
}

// A span's parent is the one that it is a child of, or else the one that it follows from. A reference into
// another trace is a link.
void read_parent(const JsonMember& references, otlp::Span& span) {
  bool has_child_of = false;
  references.for_each_item([&](const JsonMember& reference) {
    const auto type = reference.find("refType");
    const auto trace = reference.find("traceID");
    const auto id = reference.find("spanID");
    if (!id || has_child_of || (trace && trace->hex_id() != span.trace_id())) return;
    has_child_of = type && type->text() == "CHILD_OF";
    if (has_child_of || !is_valid_id(span.parent_id())) span.set_parent_id(id->hex_id());
  });
}

void read_jaeger_log(const JsonMember& json, otlp::Span::Event& out) {
  if (const auto time = json.find("timestamp")) out.set_time_ns(time->microseconds_as_ns());
  AttributeList fields;
  if (const auto listed = json.find("fields")) read_jaeger_tags(*listed, fields);
  for (const char* name : {"message", "event"}) {
    if (const otlp::Value* value = find_attribute(fields, name)) out.set_name(value->text());
  }
}

void read_jaeger_span(const JsonMember& json, otlp::Span& span) {
  json.for_each_member([&](const JsonMember& member) {
    if (member.name == "traceID") span.set_trace_id(member.hex_id());
    if (member.name == "spanID") span.set_span_id(member.hex_id());
    if (member.name == "parentSpanID") span.set_parent_id(member.hex_id());
    if (member.name == "operationName") span.mutable_name()->assign(member.text());
    if (member.name == "startTime") span.set_start_ns(member.microseconds_as_ns());
    if (member.name == "tags") read_jaeger_tags(member, *span.mutable_attributes());
    if (member.name == "logs")
      member.for_each_item([&](const JsonMember& log) { read_jaeger_log(log, *span.add_events()); });
  });
  if (const auto references = json.find("references")) read_parent(*references, span);
  // A negative duration, as after a step of the clock, leaves the end unknown.
  if (const auto duration = json.find("duration");
      duration && span.has_start_ns() && (duration->value.is_uint64() || !duration->value.is_int64()))
    span.set_end_ns(span.start_ns() + duration->microseconds_as_ns());
  span.set_kind(position_of_word(tag_of(span, "span.kind").value_or(""), span_kinds()));
  take_status_from_tags(span);
}

bool tells_of_adjustment(std::string_view warning) {
  return warning.find("timestamps were adjusted") != std::string_view::npos;
}

bool was_adjusted(const JsonMember& span) {
  bool adjusted = false;
  if (const auto warnings = span.find("warnings")) {
    warnings->for_each_item(
        [&](const JsonMember& warning) { adjusted |= tells_of_adjustment(warning.text()); });
  }
  return adjusted;
}

}  // namespace

uint64_t count_adjusted_by_jaeger(const otlp::ResourceSpans& resource) {
  uint64_t adjusted = 0;
  for (const otlp::ResourceSpans::Scope& scope : resource.scopes()) {
    for (const otlp::Span& span : scope.spans()) {
      const otlp::Value* warnings = find_attribute(span.attributes(), "@jaeger@warnings");
      if (warnings == nullptr) continue;
      const auto& list = warnings->list().values();
      const auto tells = [](const otlp::Value& warning) { return tells_of_adjustment(warning.text()); };
      adjusted += tells(*warnings) || std::any_of(list.begin(), list.end(), tells) ? 1 : 0;
    }
  }
  return adjusted;
}

uint64_t read_jaeger_trace(const JsonMember& json, otlp::Traces& out) {
  absl::flat_hash_map<std::string, otlp::ResourceSpans::Scope*> processes;
  if (const auto listed = json.find("processes"))
    listed->for_each_member([&](const JsonMember& process) {
      processes[std::string(process.name)] = &add_process(process, out);
    });
  const auto process_of = [&](const JsonMember& span) -> otlp::ResourceSpans::Scope& {
    if (const auto own = span.find("process")) return add_process(*own, out);
    const auto id = span.find("processID");
    if (!id) span.refuse("spans that each have a processID");
    const auto found = processes.find(as_absl(id->text()));
    if (found == processes.end()) id->refuse("one of the trace's processes");
    return *found->second;
  };
  uint64_t adjusted = 0;
  if (const auto spans = json.find("spans")) {
    spans->for_each_item([&](const JsonMember& span) {
      read_jaeger_span(span, *process_of(span).add_spans());
      adjusted += was_adjusted(span) ? 1 : 0;
    });
  }
  return adjusted;
}

}  // namespace skewmon::internal
