// Turns OTLP log records into events, by the [[rule]]s. A record's body is the line, and its attributes and
// those of its resource are fields.
#pragma once

#include <absl/functional/function_ref.h>

#include <deque>

#include "spans/attributes.h"
#include "trace/log_parser.h"

namespace skewmon::internal {

class LogMatcher {
 public:
  struct Visitor {
    // In a pool, a line with no instance of its own has that of its resource.
    absl::FunctionRef<void(const TraceLine&, const Emitter&)> event;
    // A record that a rule matches but cannot read, or for which `event` threw InputError.
    absl::FunctionRef<void(const InputError&)> flaw;
    absl::FunctionRef<void()> end_of_record;
  };

  // `config` and `counts` must outlive this.
  LogMatcher(const Config& config, const std::string& time_zone, RuleCounts& counts)
      : parser_(log_parser(config, {{}, time_zone}, counts)) {}

  void match(const otlp::ResourceLogs& resource, const Visitor& visit);

 private:
  std::string_view gather_fields(const otlp::LogRecord& record, const otlp::Attributes& resource);
  void add_fields(const AttributeList& attributes, const std::string& prefix);
  void add_field(std::string_view name, std::string text);

  std::unique_ptr<LogParser> parser_;
  // Of the record in hand.
  std::vector<std::pair<std::string_view, std::string_view>> fields_;
  std::deque<std::string> texts_;
};

}  // namespace skewmon::internal
