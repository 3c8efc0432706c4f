#include "time/time_text.h"

#include <absl/time/time.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <optional>

#include "base/error.h"
#include "base/text.h"

namespace skewmon::internal {
namespace {

__extension__ using Wide = __int128;

// The value is digits × 10^exponent.
struct Decimal {
  Wide digits = 0;
  int exponent = 0;
  bool too_long = false;  // it has more significant digits than `digits` holds
};

bool is_digit(char c) { return c >= '0' && c <= '9'; }

bool take_minus(std::string_view& text) {
  const bool minus = text.starts_with('-');
  if (minus || text.starts_with('+')) text.remove_prefix(1);
  return minus;
}

int take_exponent(std::string_view& text) {
  if (!text.starts_with('e') && !text.starts_with('E')) return 0;
  std::string_view rest = text.substr(1);
  const bool minus = take_minus(rest);
  if (rest.empty() || !is_digit(rest[0])) return 0;
  int exponent = 0;
  for (; !rest.empty() && is_digit(rest[0]); rest.remove_prefix(1)) {
    exponent = std::min(exponent * 10 + (rest[0] - '0'), 10'000);
  }
  text = rest;
  return minus ? -exponent : exponent;
}

// Removes a leading decimal number from `text`.
std::optional<Decimal> take_decimal(std::string_view& text) {
  constexpr Wide kMostDigits = Wide{1'000'000'000'000} * 10'000'000'000;  // times a day still fits
  const bool minus = take_minus(text);
  Decimal number;
  bool seen_digit = false;
  bool seen_point = false;
  for (; !text.empty() && (is_digit(text[0]) || (text[0] == '.' && !seen_point)); text.remove_prefix(1)) {
    if (text[0] == '.') {
      seen_point = true;
      continue;
    }
    seen_digit = true;
    if (number.digits < kMostDigits) {
      number.digits = number.digits * 10 + (text[0] - '0');
      number.exponent -= seen_point ? 1 : 0;
    } else {
      number.too_long |= text[0] != '0';
      number.exponent += seen_point ? 0 : 1;
    }
  }
  if (!seen_digit) return std::nullopt;
  number.exponent += take_exponent(text);
  if (minus) number.digits = -number.digits;
  return number;
}

std::optional<Decimal> whole_decimal(std::string_view text) {
  const std::optional<Decimal> number = take_decimal(text);
  return text.empty() ? number : std::nullopt;
}

[[noreturn]] void refuse_fraction(std::string_view text) {
  throw InputError(quote(text) + " is finer than a nanosecond; round it to whole nanoseconds");
}

enum class Finer : uint8_t { kRefuse, kRound };

// Saturates, so that the caller's range check refuses what does not fit.
int64_t nanoseconds(const Decimal& number, Duration unit, std::string_view text,
                    Finer finer = Finer::kRefuse) {
  Wide value = number.digits * unit.ns;
  bool exact = !number.too_long;
  for (int e = number.exponent; e < 0 && value != 0; ++e) {
    exact &= value % 10 == 0;
    value = (e == -1 ? value + (value < 0 ? -5 : 5) : value) / 10;
  }
  for (int e = number.exponent; e > 0 && value != 0 && value < INT64_MAX && value > -INT64_MAX; --e)
    value *= 10;
  if (value >= INT64_MAX || value <= -INT64_MAX) return INT64_MAX;
  if (!exact && finer == Finer::kRefuse) refuse_fraction(text);
  return static_cast<int64_t>(value);
}

Duration checked_duration(int64_t ns, std::string_view text) {
  if (ns > kLongestDuration.ns || ns < -kLongestDuration.ns) {
    throw InputError(quote(text) + " is out of range: the longest duration is " + to_text(kLongestDuration));
  }
  return {ns};
}

struct Unit {
  std::string_view name;
  Duration length;
};

constexpr std::array<Unit, 10> kUnits{{{"ns", kNanosecond},
                                       {"us", kMicrosecond},
                                       {"µs", kMicrosecond},
                                       {"μs", kMicrosecond},
                                       {"ms", kMillisecond},
                                       {"s", kSecond},
                                       {"m", kMinute},
                                       {"min", kMinute},
                                       {"h", kHour},
                                       {"d", kDay}}};

int64_t parse_rfc3339(std::string_view text) {
  std::string normal(text);
  if (normal.size() > 10 && normal[10] == ' ') normal[10] = 'T';
  absl::Time time;
  if (normal.empty() || !is_digit(normal[0]) ||
      !absl::ParseTime(absl::RFC3339_full, normal, &time, nullptr)) {
    throw InputError(
        quote(text) +
        " is not a time; write a number or RFC 3339 with an offset, as in 2026-03-01T09:30:00.125Z");
  }
  // Abseil drops the digits that it cannot hold.
  if (const size_t point = text.find('.'); point != std::string_view::npos) {
    for (size_t i = point + 1; i < text.size() && is_digit(text[i]); ++i) {
      if (i > point + 9 && text[i] != '0') refuse_fraction(text);
    }
  }
  return absl::ToUnixNanos(time);
}

Instant read_instant(std::string_view text, Duration unit, Finer finer) {
  Instant instant;
  const char* const end = text.data() + text.size();
  if (const auto whole = std::from_chars(text.data(), end, instant.ns);
      whole.ec == std::errc{} && whole.ptr == end) {
    if (__builtin_mul_overflow(instant.ns, unit.ns, &instant.ns)) instant.ns = INT64_MAX;
  } else if (const std::optional<Decimal> number = whole_decimal(text)) {
    instant.ns = nanoseconds(*number, unit, text, finer);
  } else {
    instant.ns = parse_rfc3339(text);
  }
  if (!in_range(instant)) {
    throw InputError(
        fmt::format("the time {} is out of range: dates run from 1900 to 2100{}", quote(text),
                    is_decimal(text) ? "; a number counts " + to_text(unit) + ", see time_unit" : ""));
  }
  return instant;
}

}  // namespace

Duration parse_duration(std::string_view text) {
  std::string_view rest = trimmed(text);
  const std::optional<Decimal> number = take_decimal(rest);
  if (!number)
    throw InputError(quote(text) + " is not a duration; write a number and a unit, as in \"30ms\"");
  rest = trimmed(rest);
  if (rest.empty()) {
    throw InputError(
        fmt::format("the duration {} has no unit; add one of ns, us, ms, s, m, h, d", quote(text)));
  }
  for (const Unit& unit : kUnits) {
    if (unit.name == rest) return checked_duration(nanoseconds(*number, unit.length, text), text);
  }
  throw InputError(fmt::format("unknown unit {} in the duration {}; use one of ns, us, ms, s, m, h, d",
                               quote(rest), quote(text)));
}

Duration parse_duration_in(std::string_view number, Duration unit) {
  const std::optional<Decimal> decimal = whole_decimal(number);
  if (!decimal) throw InputError(quote(number) + " is not a number");
  return checked_duration(nanoseconds(*decimal, unit, number), number);
}

bool is_decimal(std::string_view text) { return whole_decimal(text).has_value(); }

Instant parse_instant(std::string_view text, Duration unit) {
  return read_instant(text, unit, Finer::kRefuse);
}

Instant parse_rounded_instant(std::string_view text, Duration unit) {
  return read_instant(text, unit, Finer::kRound);
}

std::string to_text(Duration duration) {
  if (duration.ns == 0) return "0s";
  if (duration.ns < 0) return "-" + to_text(Duration{-duration.ns});
  for (const Unit& unit : {Unit{"d", kDay}, Unit{"h", kHour}, Unit{"min", kMinute}}) {
    if (duration.ns % unit.length.ns == 0)
      return fmt::format("{}{}", duration.ns / unit.length.ns, unit.name);
  }
  for (const Unit& unit : {Unit{"s", kSecond}, Unit{"ms", kMillisecond}, Unit{"us", kMicrosecond}}) {
    if (duration < unit.length) continue;
    // The leading 1 keeps the fraction's leading zeros.
    std::string fraction = std::to_string(unit.length.ns + duration.ns % unit.length.ns);
    fraction.erase(fraction.find_last_not_of('0') + 1);
    fraction.replace(0, 1, fraction.size() > 1 ? 1 : 0, '.');
    return fmt::format("{}{}{}", duration.ns / unit.length.ns, fraction, unit.name);
  }
  return fmt::format("{}ns", duration.ns);
}

std::string to_text(Instant instant) {
  const char* format = "%Y-%m-%dT%H:%M:%E9SZ";
  if (instant.ns % kMicrosecond.ns == 0) format = "%Y-%m-%dT%H:%M:%E6SZ";
  if (instant.ns % kMillisecond.ns == 0) format = "%Y-%m-%dT%H:%M:%E3SZ";
  if (instant.ns % kSecond.ns == 0) format = "%Y-%m-%dT%H:%M:%SZ";
  return absl::FormatTime(format, absl::FromUnixNanos(instant.ns), absl::UTCTimeZone());
}

}  // namespace skewmon::internal
