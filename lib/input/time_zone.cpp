#include "input/time_zone.h"

#include <absl/strings/match.h>
#include <fmt/core.h>
#include <re2/re2.h>

#include "base/error.h"
#include "base/text.h"
#include "input/stamp_context.h"

namespace skewmon::internal {
namespace {

absl::TimeZone load_zone(const std::string& name) {
  static const RE2 kName(R"([A-Za-z][\w+-]*(?:/[\w+-]+)*)");
  if (const std::optional<int> offset = offset_seconds(name)) return absl::FixedTimeZone(*offset);
  absl::TimeZone zone;
  if (!RE2::FullMatch(name, kName) || !absl::LoadTimeZone(name, &zone)) {
    throw InputError("unknown time zone " + quote(name) +
                     R"(; write it as "UTC", "+02:00" or "Europe/Paris")");
  }
  return zone;
}

std::optional<Instant> choose_pass(Instant first, RepeatedHour hour, std::optional<Instant> near) {
  if (StampContext* context = StampContext::current()) {
    if (context->repeated_hours.empty() || context->repeated_hours.back().start != hour.start)
      context->repeated_hours.push_back(hour);
    return first;
  }
  for (const Instant candidate : {first, first + hour.length}) {
    if (near && candidate <= *near + kMinute && *near - candidate < Duration{hour.length.ns / 2})
      return candidate;
  }
  return std::nullopt;
}

}  // namespace

AssumedZone::AssumedZone(std::string name) : name_(std::move(name)) {
  if (!name_.empty()) zone_ = load_zone(name_);
}

Instant AssumedZone::place(absl::Time wall_clock, const std::string& written, std::optional<Instant> near,
                           std::string_view text) const {
  if (!written.empty()) return checked_instant(by_zone_written(wall_clock, written, text), text);
  if (!zone_) {
    throw InputError(
        "the time " + quote(text) +
        " has no offset, so it is ambiguous; set time_zone in the TOML file, or give --time-zone, as in UTC");
  }
  const absl::TimeZone::CivilInfo shown = absl::UTCTimeZone().At(wall_clock);
  const absl::TimeZone::TimeInfo placed = zone_->At(shown.cs);
  const Instant first = checked_instant(placed.pre + shown.subsecond, text);
  if (placed.kind == absl::TimeZone::TimeInfo::UNIQUE) return first;
  const bool repeats = placed.kind == absl::TimeZone::TimeInfo::REPEATED;
  if (repeats) {
    const Duration length{absl::ToInt64Nanoseconds(placed.post - placed.pre)};
    const RepeatedHour hour{Instant{absl::ToUnixNanos(placed.trans)} - length, length};
    if (const std::optional<Instant> chosen = choose_pass(first, hour, near)) return *chosen;
  }
  throw InputError(
      fmt::format("the time {} {} in {}, as the clocks change; write times with an offset, or in UTC",
                  quote(text), repeats ? "occurs twice" : "does not exist", printable(name_)));
}

absl::Time AssumedZone::by_zone_written(absl::Time wall_clock, const std::string& written,
                                        std::string_view text) const {
  if (const std::optional<int> offset = offset_seconds(written)) return wall_clock - absl::Seconds(*offset);
  if (!zone_) {
    throw InputError(fmt::format(
        "the zone {} in {} is ambiguous; write an offset, such as +01:00, or set time_zone to the place that "
        "uses it, as in Europe/Paris",
        quote(written), quote(text)));
  }
  const absl::TimeZone::CivilInfo shown = absl::UTCTimeZone().At(wall_clock);
  const absl::TimeZone::TimeInfo placed = zone_->At(shown.cs);
  for (const absl::Time candidate : {placed.pre, placed.post}) {
    const absl::TimeZone::CivilInfo there = zone_->At(candidate);
    if (there.cs == shown.cs && absl::EqualsIgnoreCase(there.zone_abbr, written))
      return candidate + shown.subsecond;
  }
  throw InputError(fmt::format(
      "the zone {} in {} is ambiguous, as {} has {} at that time; write an offset, such as +01:00, or set "
      "time_zone to the place that uses it",
      quote(written), quote(text), printable(name_), zone_->At(placed.pre).zone_abbr));
}

absl::Time AssumedZone::wall_clock_at(absl::Time time) const {
  return zone_ ? time + absl::Seconds(zone_->At(time).offset) : time;
}

std::optional<int> offset_seconds(const std::string& text) {
  static const RE2 kOffset(
      R"((?i)(?:Z|UTC|GMT)?\s*(?:([-+])(\d\d?)(?::?([0-5]\d))?(?:\s+[A-Z]{2,5}|\[[\w/+-]+\])?)?(?:\s+(?:UTC|GMT|\(.*\)))?)");
  std::string sign;
  std::string hours;
  std::string minutes;
  if (text.empty() || !RE2::FullMatch(text, kOffset, &sign, &hours, &minutes)) return std::nullopt;
  // "-125" is more likely milliseconds.
  if (hours.size() == 1 && !minutes.empty() && text.find(':') == std::string::npos) return std::nullopt;
  const int seconds = 3600 * std::stoi("0" + hours) + 60 * std::stoi("0" + minutes);
  if (seconds >= 24 * 3600) return std::nullopt;
  return sign == "-" ? -seconds : seconds;
}

Instant checked_instant(absl::Time time, std::string_view text) {
  const Instant instant{absl::ToUnixNanos(time)};
  if (!in_range(instant))
    throw InputError("the time " + quote(text) + " is out of range: dates run from 1900 to 2100");
  return instant;
}

}  // namespace skewmon::internal
