// The text forms of time. Numbers are read exactly, never through floating point. Every parser throws
// InputError, with a message that quotes the text.
#pragma once

#include <string>
#include <string_view>

#include "time/time.h"

namespace skewmon::internal {

// "30ms", "1.5s", "-2us": a decimal number and one of ns, us, ms, s, m, min, h, d.
Duration parse_duration(std::string_view text);

// A bare decimal number, such as "12", "0.5" or "1e3", that counts `unit`s.
Duration parse_duration_in(std::string_view number, Duration unit);

bool is_decimal(std::string_view text);

// RFC 3339, or a decimal number that counts `unit`s from the epoch.
Instant parse_instant(std::string_view text, Duration unit);

// As parse_instant(), but a number that is finer than a nanosecond, as a printed float is, goes to the
// nearest.
Instant parse_rounded_instant(std::string_view text, Duration unit);

// In the largest unit that keeps it short: "30ms", "1.5s", "2h". parse_duration reads it back.
std::string to_text(Duration duration);

// RFC 3339 in UTC, with 0, 3, 6 or 9 decimals.
std::string to_text(Instant instant);

}  // namespace skewmon::internal
