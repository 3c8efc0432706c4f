#include "input/stamp_parser.h"

#include <fmt/core.h>
#include <re2/re2.h>

#include "base/error.h"
#include "base/text.h"
#include "time/time_text.h"

namespace skewmon::internal {
namespace {

// Removes "07" or "07.125" from the start of `text`. Empty for a leap second, or a fraction that is too fine.
std::optional<Duration> take_seconds(std::string_view& text) {
  const auto is_digit = [&](size_t at) { return at < text.size() && text[at] >= '0' && text[at] <= '9'; };
  if (!is_digit(0) || !is_digit(1) || text[0] > '5') return std::nullopt;
  Duration seconds = (10 * (text[0] - '0') + (text[1] - '0')) * kSecond;
  size_t at = 2;
  if (is_digit(3) && text[2] == '.') {
    Duration unit = kSecond;
    for (at = 3; is_digit(at) && unit > kNanosecond; ++at) {
      unit.ns /= 10;
      seconds = seconds + (text[at] - '0') * unit;
    }
  }
  if (is_digit(at)) return std::nullopt;
  text.remove_prefix(at);
  return seconds;
}

StampStyle with_epoch_seconds_as_numbers(StampStyle style) {
  if (style.format != "%s" && style.format != "%s.%f") return style;
  return {kSecond, {}, style.zone};
}

}  // namespace

std::string checked_time_zone(const std::string& name) {
  std::ignore = StampParser({kSecond, {}, name});
  return name;
}

StampParser::StampParser(StampStyle style)
    : style_(with_epoch_seconds_as_numbers(std::move(style))),
      plain_numbers_(style_.format.empty()),
      largest_number_(kLastInstant.ns / style_.unit.ns) {
  if (!style_.zone.empty()) zone_ = load_zone(style_.zone);
  if (!style_.format.empty()) prepare_format();
}

Instant StampParser::parse_any(std::string_view text, std::optional<Instant> near) const {
  text = trimmed(text);
  if (!style_.format.empty()) return parse_formatted(text, near);
  const bool looks_like_rfc3339 = text.size() >= 20 && text[10] == 'T' && text[16] == ':' &&
                                  text[19] != ',' && (text.back() == 'Z' || text[text.size() - 3] == ':') &&
                                  text[4] == '-' && text.find(' ') == std::string_view::npos;
  if (looks_like_rfc3339) return parse_rfc3339(text);
  return is_decimal(text) ? parse_instant(text, style_.unit) : parse_spelled(text);
}

Instant StampParser::parse_rfc3339(std::string_view text) const {
  const std::string_view before = text.substr(0, std::string_view("2026-03-01T09:30:").size());
  std::string_view after = text.substr(before.size());
  const std::optional<Duration> seconds = take_seconds(after);
  if (seconds && is_same_short_text(before, minute_.before) && is_same_short_text(after, minute_.after) &&
      in_range(minute_.start + *seconds)) {
    return minute_.start + *seconds;
  }
  const Instant stamp = parse_instant(text, style_.unit);
  if (seconds) {
    minute_.before = before;
    minute_.after = after;
    minute_.start = stamp - *seconds;
  }
  return stamp;
}

absl::TimeZone StampParser::load_zone(const std::string& name) {
  static const RE2 kName(R"([A-Za-z][\w+-]*(?:/[\w+-]+)*)");
  if (const std::optional<int> offset = offset_seconds(name)) return absl::FixedTimeZone(*offset);
  absl::TimeZone zone;
  if (!RE2::FullMatch(name, kName) || !absl::LoadTimeZone(name, &zone)) {
    throw InputError("unknown time zone " + quote(name) +
                     R"(; write it as "UTC", "+02:00" or "Europe/Paris")");
  }
  return zone;
}

Instant StampParser::checked(absl::Time time, std::string_view text) {
  const Instant instant{absl::ToUnixNanos(time)};
  if (!in_range(instant))
    throw InputError("the time " + quote(text) + " is out of range: dates run from 1900 to 2100");
  return instant;
}

// From what a wall clock showed, given as if in UTC, to the instant.
absl::Time StampParser::place(absl::Time wall_clock, std::string_view text) const {
  if (!zone_) {
    throw InputError(
        "the time " + quote(text) +
        " has no offset, so it is ambiguous; set time_zone in the TOML file, or give --time-zone, as in UTC");
  }
  const absl::TimeZone::CivilInfo shown = absl::UTCTimeZone().At(wall_clock);
  const absl::TimeZone::TimeInfo placed = zone_->At(shown.cs);
  if (placed.kind != absl::TimeZone::TimeInfo::UNIQUE) {
    throw InputError(fmt::format(
        "the time {} {} in {}, as the clocks change; write times with an offset, or in UTC", quote(text),
        placed.kind == absl::TimeZone::TimeInfo::REPEATED ? "occurs twice" : "does not exist",
        printable(style_.zone)));
  }
  return placed.pre + shown.subsecond;
}

}  // namespace skewmon::internal
