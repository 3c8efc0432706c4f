// Turns the lines of a log into events, by the rules of the TOML file.
#pragma once

#include <span>

#include "config/config.h"

namespace skewmon::internal {

struct RuleCounts {
  std::vector<uint64_t> matched;  // by rule
  uint64_t unmatched = 0;
  std::optional<Instant> last_stamp;  // by any rule in any file; it tells the year of a line that has none
};

// What a carrier, such as Docker or OTLP, says about a message.
struct Wrapper {
  std::optional<Instant> time;
  std::span<const std::pair<std::string_view, std::string_view>> fields;
};

struct LogOptions {
  std::string path;       // of the log; empty when it has none
  std::string time_zone;  // for rules that have none
};

class LogParser : public LineParser {
 public:
  // As parse(), for a message that comes with no line around it, and with no padding.
  virtual bool parse_message(std::string_view message, const Wrapper& /*wrapper*/, TraceLine& out) {
    return parse(message, out);
  }
  // For a reader that starts in the middle of a file, whose first line may name its columns.
  virtual void recall_first_line(std::string_view /*line*/) {}
  // True while it holds the first parts of a message, which a reader that resumes here would lack.
  [[nodiscard]] virtual bool is_mid_message() const { return false; }
};

// `config` and `counts` must outlive the parser.
std::unique_ptr<LogParser> log_parser(const Config& config, const LogOptions& options, RuleCounts& counts);
std::vector<std::string> rule_count_lines(const std::vector<LogRule>& rules, const RuleCounts& counts);

}  // namespace skewmon::internal
