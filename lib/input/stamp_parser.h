// Reads stamps as people's files spell them, and refuses a spelling that has two meanings.
#pragma once

#include <absl/time/time.h>

#include <optional>
#include <string>
#include <string_view>

#include "time/time.h"

namespace skewmon::internal {

struct StampStyle {
  Duration unit = kSecond;  // of bare numbers
  std::string format;       // as for strftime; empty for the common spellings
  std::string zone;         // of times without an offset; empty to refuse them
  int year = 0;             // for a format that has none
};

// A name from the time-zone database, or an offset such as "+02:00". Throws InputError.
std::string checked_time_zone(const std::string& name);

class StampParser {
 public:
  // Both throw InputError.
  explicit StampParser(StampStyle style);
  // With a format that has no year, a stamp gets that of `near`, or the one that brings it close to it.
  [[nodiscard]] Instant parse(std::string_view text, std::optional<Instant> near = {}) const {
    // Most stamps are whole numbers.
    if (plain_numbers_ && !text.empty() && text.size() < 19) {
      Instant stamp;
      size_t digits = 0;
      for (; digits < text.size() && text[digits] >= '0' && text[digits] <= '9'; ++digits) {
        stamp.ns = stamp.ns * 10 + (text[digits] - '0');
      }
      if (digits == text.size() && stamp.ns <= largest_number_) return {stamp.ns * style_.unit.ns};
    }
    return parse_any(text, near);
  }

 private:
  static std::optional<int> offset_seconds(const std::string& text);
  static absl::TimeZone load_zone(const std::string& name);
  static Instant checked(absl::Time time, std::string_view text);
  void prepare_format();
  [[nodiscard]] Instant parse_any(std::string_view text, std::optional<Instant> near) const;
  [[nodiscard]] Instant parse_formatted(std::string_view text, std::optional<Instant> near) const;
  [[nodiscard]] Instant parse_spelled(std::string_view text) const;
  [[nodiscard]] absl::Time place(absl::Time wall_clock, std::string_view text) const;

  [[nodiscard]] Instant parse_rfc3339(std::string_view text) const;

  // The last RFC 3339 stamp but for its seconds. The next is mostly of the same minute.
  struct Minute {
    std::string before;
    std::string after;
    Instant start;
  };

  StampStyle style_;
  mutable Minute minute_;
  std::string format_;  // as Abseil takes it
  bool format_has_offset_ = false;
  bool plain_numbers_;
  int64_t largest_number_;
  std::optional<absl::TimeZone> zone_;
  mutable std::optional<bool> day_is_first_;  // once a date such as 13/03/2026 has shown it
};

}  // namespace skewmon::internal
