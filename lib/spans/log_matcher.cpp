#include "spans/log_matcher.h"

#include "spans/export_time.h"
#include "time/event_checks.h"

namespace skewmon::internal {

void LogMatcher::add_field(std::string_view name, std::string text) {
  if (!text.empty()) fields_.emplace_back(name, texts_.emplace_back(std::move(text)));
}

void LogMatcher::add_fields(const AttributeList& attributes, const std::string& prefix) {
  for (const otlp::Attribute& attribute : attributes) {
    const std::string& name =
        prefix.empty() ? attribute.name() : texts_.emplace_back(prefix + attribute.name());
    const otlp::Value& value = attribute.value();
    if (value.has_map()) {
      add_fields(value.map().attributes(), name + ".");
    } else if (value.has_text()) {
      fields_.emplace_back(name, value.text());
    } else {
      std::string scratch;
      add_field(name, std::string(text_of(value, scratch).value_or("")));
    }
  }
}

// Of two fields with one name, the first counts. Returns the body's text.
std::string_view LogMatcher::gather_fields(const otlp::LogRecord& record, const otlp::Attributes& resource) {
  fields_.clear();
  texts_.clear();
  const std::string_view body = text_of(record.body(), texts_.emplace_back()).value_or("");
  add_fields(record.body().map().attributes(), {});
  add_fields(record.attributes(), {});
  add_fields(resource.attributes(), {});
  for (const auto& [name, id] : {std::pair("trace_id", &record.trace_id()), {"span_id", &record.span_id()}}) {
    std::string hex;
    if (is_valid_id(*id)) write_hex(*id, hex);
    add_field(name, std::move(hex));
  }
  add_field("severity_text", record.severity_text());
  if (record.severity_number() != 0) add_field("severity_number", std::to_string(record.severity_number()));
  add_field("event_name", record.event_name());
  if (!body.empty()) fields_.emplace_back("body", body);
  return body;
}

void LogMatcher::match(const otlp::ResourceLogs& resource, const Visitor& visit) {
  const Emitter emitter = Emitter::of(resource.resource());
  for (const otlp::ResourceLogs::Scope& scope : resource.scopes()) {
    for (const otlp::LogRecord& record : scope.records()) {
      const std::string_view body = gather_fields(record, resource.resource());
      Wrapper wrapper{std::nullopt, fields_, !emitter.instance.empty()};
      const uint64_t ns = record.time_ns() != 0 ? record.time_ns() : record.observed_ns();
      if (ns != 0) wrapper.time = export_time(ns);
      try {
        TraceLine line;
        for (bool found = parser_->parse_message(body, wrapper, line); found;
             found = parser_->parse_more(line)) {
          if (line.action.empty()) continue;
          if (!line.stamp) throw InputError("the log record has no time");
          check_key(line.key);
          DetailTexts details = line.details == nullptr ? DetailTexts{} : *line.details;
          if (details.instance.text.empty()) details.instance.text = emitter.instance;
          TraceLine event = line;
          event.details = &details;
          visit.event(event, emitter);
        }
      } catch (const InputError& error) {
        visit.flaw(error);
      }
      visit.end_of_record();
    }
  }
}

}  // namespace skewmon::internal
