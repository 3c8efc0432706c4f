// Reads stamps as people's files spell them, and refuses a spelling that has two meanings.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "input/formatted_stamps.h"
#include "input/rfc3339_stamps.h"
#include "input/spelled_stamps.h"
#include "time/time.h"

namespace skewmon::internal {

struct StampStyle {
  Duration unit = kSecond;                            // of bare numbers
  std::string format;                                 // as for strftime; empty for the common spellings
  std::string zone;                                   // of times without an offset; empty to refuse them
  int year = 0;                                       // for a format that has none
  std::optional<absl::CivilDay> date = std::nullopt;  // for a format that has only a time of day
};

// A name from the time-zone database, or an offset such as "+02:00". Throws InputError.
std::string checked_time_zone(const std::string& name);

class StampParser {
 public:
  // Both throw InputError.
  explicit StampParser(StampStyle style);
  // A stamp that lacks its year or date gets that of `near`, or the one that brings it close to it.
  [[nodiscard]] Instant parse(std::string_view text, std::optional<Instant> near = {}) const {
    // Most stamps are whole numbers.
    if (!formatted_ && !text.empty() && text.size() < 19) {
      Instant stamp;
      size_t digits = 0;
      for (; digits < text.size() && text[digits] >= '0' && text[digits] <= '9'; ++digits) {
        stamp.ns = stamp.ns * 10 + (text[digits] - '0');
      }
      if (digits == text.size() && stamp.ns <= largest_number_) return {stamp.ns * unit_.ns};
    }
    return parse_any(text, near);
  }

 private:
  [[nodiscard]] Instant parse_any(std::string_view text, std::optional<Instant> near) const;
  [[nodiscard]] Instant parse_number(std::string_view text) const;

  Duration unit_;
  int64_t largest_number_;
  Rfc3339Stamps rfc3339_;
  SpelledStamps spelled_;
  std::optional<FormattedStamps> formatted_;  // if present, it reads every stamp
};

}  // namespace skewmon::internal
