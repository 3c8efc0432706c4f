#include "input/time_zone.h"

#include <fmt/core.h>
#include <re2/re2.h>

#include "base/error.h"
#include "base/text.h"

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

}  // namespace

AssumedZone::AssumedZone(std::string name) : name_(std::move(name)) {
  if (!name_.empty()) zone_ = load_zone(name_);
}

absl::Time AssumedZone::place(absl::Time wall_clock, std::string_view text) const {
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
        printable(name_)));
  }
  return placed.pre + shown.subsecond;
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
