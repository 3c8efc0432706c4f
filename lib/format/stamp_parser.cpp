#include "format/stamp_parser.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <fmt/core.h>
#include <re2/re2.h>

#include <array>

#include "base/error.h"
#include "base/text.h"
#include "time/time_text.h"

namespace skewmon::internal {
namespace {

constexpr absl::Duration kAcrossNewYear = absl::Hours(24 * 61);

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

int month_named(const std::string& name) {
  static constexpr std::array<std::string_view, 12> kMonths{"january",   "february", "march",    "april",
                                                            "may",       "june",     "july",     "august",
                                                            "september", "october",  "november", "december"};
  const std::string lowered = absl::AsciiStrToLower(name);
  for (size_t month = 0; month < kMonths.size(); ++month) {
    if (kMonths[month].starts_with(lowered)) return static_cast<int>(month) + 1;
  }
  return 0;
}

struct Day {
  int year = 0;
  int month = 0;
  int day = 0;
};

std::optional<Day> parse_day(const std::string& date, std::string_view text,
                             std::optional<bool>& day_is_first) {
  static const RE2 kYearFirst(R"((\d{4})[-/.](\d\d?)[-/.](\d\d?))");
  static const RE2 kCompact(R"((\d{4})(\d\d)(\d\d))");
  static const RE2 kDayThenName(R"((\d\d?)[-/. ]+([A-Za-z]{3,})[-/., ]+(\d{4}))");
  static const RE2 kNameThenDay(R"(([A-Za-z]{3,})\.? +(\d\d?)(?:st|nd|rd|th)?,? +(\d{4}))");
  static const RE2 kYearLast(R"((\d\d?)([-/.])(\d\d?)[-/.](\d{4}|\d\d))");
  Day day;
  std::string name;
  if (RE2::FullMatch(date, kYearFirst, &day.year, &day.month, &day.day)) return day;
  if (RE2::FullMatch(date, kCompact, &day.year, &day.month, &day.day)) return day;
  if (RE2::FullMatch(date, kDayThenName, &day.day, &name, &day.year) ||
      RE2::FullMatch(date, kNameThenDay, &name, &day.day, &day.year)) {
    day.month = month_named(name);
    return day;
  }
  std::string separator;
  if (!RE2::FullMatch(date, kYearLast, &day.day, &separator, &day.month, &day.year)) return std::nullopt;
  // Nobody puts the month first with dots.
  const bool day_first = separator == "." || day.day > 12 || day.day == day.month;
  if (day.year < 100 || (!day_first && day.month <= 12)) {
    throw InputError(fmt::format(
        "the date in {0} is ambiguous, as its {1}; give --time-format, such as \"%d{2}%m{2}%{3} %H:%M:%S\"",
        quote(text), day.year < 100 ? "year has two digits" : "day and month could be either way round",
        separator, day.year < 100 ? 'y' : 'Y'));
  }
  if (day.day != day.month && std::exchange(day_is_first, day_first) == !day_first)
    throw InputError("the date in " + quote(text) +
                     " has its day and month the other way round than an earlier one; write all alike");
  if (!day_first) std::swap(day.day, day.month);
  return day;
}

// Abseil passes over some conversions, and fills in what a format leaves out.
std::string flaw_of_format(const std::string& format) {
  static const RE2 kConversion(R"(%(?:E[*\d]*|:+)?(.))");
  std::string letters;
  re2::StringPiece rest(format);
  for (std::string letter; RE2::FindAndConsume(&rest, kConversion, &letter);) letters += letter;
  const auto has = [&](const char* any) { return letters.find_first_of(any) != std::string::npos; };
  if (has("f")) return "%S reads the fraction too, so leave %f out";
  if (has("Z")) return "a zone's name (%Z) is ambiguous; use %z or time_zone";
  if (const size_t other = letters.find_first_not_of("YymbBhdeaAHIpMSszTnt%"); other != std::string::npos)
    return fmt::format("%{} is not read; spell the time with %Y %y %m %b %d %H %I %p %M %S %z, or %s",
                       printable(letters.substr(other, 1)));
  if (has("s"))
    return letters == "s" ? "" : "%s counts seconds from 1970 and stands alone; those of a minute are %S";
  if (has("I") != has("p")) return "%I and %p go together; hours up to 23 are %H";
  for (const auto& [any, part] :
       {std::pair("mbBh", "month (%m)"), {"de", "day (%d)"}, {"HI", "hour (%H)"}, {"M", "minute (%M)"}}) {
    if (!has(any)) return fmt::format("it has no {}", part);
  }
  return {};
}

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

Instant checked(absl::Time time, std::string_view text) {
  const Instant instant{absl::ToUnixNanos(time)};
  if (!in_range(instant))
    throw InputError("the time " + quote(text) + " is out of range: dates run from 1900 to 2100");
  return instant;
}

}  // namespace

std::string checked_time_zone(const std::string& name) {
  load_zone(name);
  return name;
}

StampParser::StampParser(StampStyle style)
    : style_(with_epoch_seconds_as_numbers(std::move(style))),
      plain_numbers_(style_.format.empty()),
      largest_number_(kLastInstant.ns / style_.unit.ns) {
  static const RE2 kOffset(R"(%(?:E\*?|:+)?z|%s)");
  static const RE2 kYear(R"(%(?:E4)?[Yys])");
  if (!style_.zone.empty()) zone_ = load_zone(style_.zone);
  if (style_.format.empty()) return;
  // Seconds may always have a fraction, which strftime has no letter for and others call %f.
  format_ = absl::StrReplaceAll(style_.format, {{"%%", "%%"},
                                                {"%S.%f", "%E*S"},
                                                {"%S,%f", "%E*S"},
                                                {"%S.%fZ", "%E*S%Ez"},
                                                {"%SZ", "%E*S%Ez"},
                                                {"%TZ", "%H:%M:%E*S%Ez"},
                                                {"%S", "%E*S"},
                                                {"%T", "%H:%M:%E*S"},
                                                {"%R", "%H:%M"},
                                                {"%r", "%I:%M:%E*S %p"},
                                                {"%F", "%E4Y-%m-%d"},
                                                {"%D", "%m/%d/%y"},
                                                {"%Y", "%E4Y"},
                                                {"%-d", "%d"},
                                                {"%-m", "%m"},
                                                {"%-H", "%H"},
                                                {"%-I", "%I"},
                                                {"%z", "%Ez"}});
  if (const std::string flaw = flaw_of_format(format_); !flaw.empty())
    throw InputError("the time format " + quote(style_.format) + " cannot be used: " + flaw);
  format_has_offset_ = RE2::PartialMatch(format_, kOffset);
  if (RE2::PartialMatch(format_, kYear)) {
    style_.year = 0;
  } else if (style_.year == 0) {
    throw InputError("the time format " + quote(style_.format) +
                     " has no year; add %Y, or `year` to the rule");
  } else {
    format_ = "%Y " + format_;
  }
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

Instant StampParser::parse_formatted(std::string_view text, std::optional<Instant> near) const {
  static const RE2 kDecimalComma(R"(((?::|\d{4})\d\d),(\d))");
  std::string input(text);
  if (input.find(',') != std::string::npos) RE2::Replace(&input, kDecimalComma, R"(\1.\2)");
  const auto read = [&](int64_t year) -> std::optional<absl::Time> {
    absl::Time time;
    if (!absl::ParseTime(format_, year == 0 ? input : fmt::format("{} {}", year, input), &time, nullptr))
      return {};
    return time;
  };
  std::optional<absl::Time> time;
  if (style_.year == 0 || !near) {
    time = read(style_.year);
  } else {
    const absl::Time close = absl::FromUnixNanos(near->ns);
    const int64_t year = absl::ToCivilYear(close, absl::UTCTimeZone()).year();
    const auto is_close = [&] { return time && absl::AbsDuration(*time - close) <= kAcrossNewYear; };
    for (const int64_t candidate : {year, year + 1, year - 1, year}) {
      if (!is_close()) time = read(candidate);
    }
  }
  if (!time) {
    throw InputError(
        fmt::format("the time {} does not fit the format {}", quote(text), quote(style_.format)));
  }
  return checked(format_has_offset_ ? *time : place(*time, text), text);
}

Instant StampParser::parse_spelled(std::string_view text) const {
  static const RE2 kParts(
      R"((?i)(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?(.*?\d)(?:T|,? +(?:at +)?|[:_])(\d\d?):(\d\d):(\d\d)(?:[.,](\d+))? *([AP]M)? *(.*))");
  static const RE2 kCompact(R"((\d{8})T(\d\d)(\d\d)(\d\d)(?:[.,](\d+))?()(.*))");
  static const RE2 kNoSeconds(R"(.*\d[T ]+\d\d?:\d\d(?:[^:\d].*)?|\d\d?:\d\d\.\d+|\d+[-/.]\d+[-/.]\d+)");
  std::string date;
  int hour = 0;
  int minute = 0;
  int second = 0;
  std::string fraction;
  std::string half;
  std::string zone;
  const std::string input = absl::StrReplaceAll(as_absl(text), {{"\u00A0", " "}, {"\u202F", " "}});
  const auto matches = [&](const RE2& form) {
    return RE2::FullMatch(input, form, &date, &hour, &minute, &second, &fraction, &half, &zone);
  };
  const std::optional<Day> day =
      matches(kCompact) || matches(kParts) ? parse_day(date, text, day_is_first_) : std::nullopt;
  if (!day && RE2::FullMatch(input, kNoSeconds)) {
    throw InputError("the time " + quote(text) +
                     " is not whole: it needs a date and seconds; a spreadsheet may have cut it");
  }
  const bool hour_fits = half.empty() ? hour < 24 : hour >= 1 && hour <= 12;
  if (!half.empty()) hour = hour % 12 + (absl::ascii_tolower(half[0]) == 'p' ? 12 : 0);
  const absl::CivilDay civil = day ? absl::CivilDay(day->year, day->month, day->day) : absl::CivilDay();
  if (!day || civil.month() != day->month || civil.day() != day->day || !hour_fits || minute > 59 ||
      second > 60) {
    throw InputError(quote(text) +
                     " is not a time; write a number or RFC 3339, as in 2026-03-01T09:30:00.125Z, or name "
                     "its format in a rule's `time_format` or `check --time-format`");
  }
  // A leap second is held at its end, so that the stamps after it do not go back.
  if (second == 60) fraction.clear();
  const absl::Time wall_clock =
      absl::FromCivil(absl::CivilSecond(day->year, day->month, day->day, hour, minute, second),
                      absl::UTCTimeZone()) +
      absl::Nanoseconds(parse_duration_in("0." + fraction, kSecond).ns);
  if (zone.empty()) return checked(place(wall_clock, text), text);
  const std::optional<int> offset = offset_seconds(zone);
  if (!offset) {
    throw InputError(fmt::format("the zone {} in {} is ambiguous; write an offset, such as +01:00",
                                 quote(zone), quote(text)));
  }
  return checked(wall_clock - absl::Seconds(*offset), text);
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
