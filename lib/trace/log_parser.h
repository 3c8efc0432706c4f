// Turns the lines of a log into events, by the rules of the TOML file.
#pragma once

#include <span>

#include "input/trace_line.h"
#include "trace/rule_counts.h"

namespace skewmon::internal {

// What a carrier, such as Docker or OTLP, says about a message.
struct Wrapper {
  std::optional<Instant> time;
  std::span<const std::pair<std::string_view, std::string_view>> fields;
  bool names_instance = false;  // the caller gives it to the events
};

struct LogOptions {
  std::string path;       // of the log; empty when it has none
  std::string time_zone;  // for rules that have none
};

// The host of each line that it gives is a declared name, or empty.
class LogParser : public LineParser {
 public:
  // As parse(), for a message that comes with no line around it, and with no padding. Where both have a
  // field, the message's wins.
  virtual bool parse_message(std::string_view message, const Wrapper& wrapper, TraceLine& out) = 0;
  // For a reader that starts in the middle of a file, whose first line may name its columns.
  virtual void recall_first_line(std::string_view line) = 0;
  // True while it holds the first parts of a message, which a reader that resumes here would lack.
  [[nodiscard]] virtual bool is_mid_message() const = 0;
};

// `config` and `counts` must outlive the parser. Throws InputError.
std::unique_ptr<LogParser> log_parser(const Config& config, const LogOptions& options, RuleCounts& counts);

}  // namespace skewmon::internal
