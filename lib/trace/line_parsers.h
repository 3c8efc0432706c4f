// One parser for each format of trace. docs/traces.md describes the formats.
#pragma once

#include <memory>
#include <vector>

#include "input/log_rule.h"

namespace skewmon::internal {

enum class TraceFormat : uint8_t { kJsonLines, kCsv, kWords, kLog };

struct RuleCounts {
  std::vector<uint64_t> matched;  // by rule
  uint64_t unmatched = 0;
  std::optional<Instant> last_stamp;  // by any rule in any file; it tells the year of a line that has none
};

std::unique_ptr<LineParser> json_parser(const StampStyle& style);
std::unique_ptr<LineParser> csv_parser(const StampStyle& style);
// MoniTAal's "@10 a". A line may hold several words, so it is given to parse() once for each: see
// split_word().
std::unique_ptr<LineParser> word_parser(const StampStyle& style);
// The first rule that matches a line makes its event. `counts` must outlive the parser.
std::unique_ptr<LineParser> log_parser(std::vector<LogRule> rules, RuleCounts& counts);
std::vector<std::string> rule_count_lines(const std::vector<LogRule>& rules, const RuleCounts& counts);

// Removes the first word from `line` and returns it.
std::string_view split_word(std::string_view& line);

bool is_csv_header(std::string_view line);

}  // namespace skewmon::internal
