// One parser for each format of trace. docs/traces.md describes the formats.
#pragma once

#include <memory>
#include <vector>

#include "base/error.h"
#include "input/stamp_parser.h"
#include "input/trace_line.h"

namespace skewmon::internal {

enum class TraceFormat : uint8_t { kJsonLines, kCsv, kWords, kLog };

std::unique_ptr<LineParser> json_parser(const StampStyle& style);
std::unique_ptr<LineParser> csv_parser(const StampStyle& style);
// MoniTAal's "@10 a". A line may hold several words, so it is given to parse() once for each: see
// split_word().
std::unique_ptr<LineParser> word_parser(const StampStyle& style);

// Removes the first word from `line` and returns it.
std::string_view split_word(std::string_view& line);

bool is_csv_header(std::string_view line);

// A line's time, with its date before it when it is only a time of day.
inline std::string dated(std::string_view date, std::string_view time) {
  const size_t colon = time.find_first_not_of("0123456789");
  const bool is_time_of_day = colon >= 1 && colon <= 2 && time[colon] == ':';
  return date.empty() || !is_time_of_day ? std::string(time) : std::string(date).append(" ").append(time);
}

}  // namespace skewmon::internal
