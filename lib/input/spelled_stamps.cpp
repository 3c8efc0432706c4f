#include "input/spelled_stamps.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <fmt/core.h>
#include <re2/re2.h>

#include <array>

#include "base/error.h"
#include "base/text.h"
#include "input/stamp_fraction.h"
#include "time/time_text.h"

namespace skewmon::internal {
namespace {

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

// `date` and ctime put the year after the time.
std::string with_year_in_date(std::string input) {
  static const RE2 kYearLast(R"(^(.*[A-Za-z]{3} +\d\d?) +(\d\d:\d\d:[\d.]+(?: [AP]M)?(?: \S+)?) (\d{4})$)");
  RE2::Replace(&input, kYearLast, R"(\1 \3 \2)");
  return input;
}

}  // namespace

Instant SpelledStamps::parse(std::string_view text, std::optional<Instant> near) const {
  static const RE2 kParts(
      R"((?i)(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?(.*?\d)(?:T|,? +(?:at +|@ +)?|[:_-])(\d\d?):(\d\d):(\d\d)([.,: ]\d+)? *([AP]M)? *(.*))");
  static const RE2 kCompact(R"((\d{8})T(\d\d)(\d\d)(\d\d)([.,]\d+)?()(.*))");
  static const RE2 kNoSeconds(R"(.*\d[T ]+\d\d?:\d\d(?:[^:\d].*)?|\d\d?:\d\d\.\d+|\d+[-/.]\d+[-/.]\d+)");
  static const RE2 kNoDate(R"(\d\d?:\d\d:\d\d(?:[.,:]\d+)?)");
  std::string date;
  int hour = 0;
  int minute = 0;
  int second = 0;
  std::string fraction;  // with its mark
  std::string half;
  std::string zone;
  std::string input = absl::StrReplaceAll(as_absl(text), {{"\u00A0", " "}, {"\u202F", " "}});
  if (!input.empty() && absl::ascii_isalpha(input[0])) input = with_year_in_date(input);
  const auto matches = [&](const RE2& form) {
    return RE2::FullMatch(input, form, &date, &hour, &minute, &second, &fraction, &half, &zone);
  };
  const std::optional<Day> day =
      matches(kCompact) || matches(kParts) ? parse_day(date, text, day_is_first_) : std::nullopt;
  if (!day && RE2::FullMatch(input, kNoDate)) {
    throw InputError("the time " + quote(text) +
                     " has no date; for times of day alone, give the format %H:%M:%S in a rule's "
                     "`time_format` or `check --time-format`");
  }
  if (!day && RE2::FullMatch(input, kNoSeconds)) {
    throw InputError("the time " + quote(text) +
                     " is not whole: it needs a date and seconds; a spreadsheet may have cut it");
  }
  std::optional<std::string> decimals =
      fraction.empty() ? "" : decimals_after(fraction[0], fraction.substr(1));
  const bool hour_fits = half.empty() ? hour < 24 : hour >= 1 && hour <= 12;
  if (!half.empty()) hour = hour % 12 + (absl::ascii_tolower(half[0]) == 'p' ? 12 : 0);
  const absl::CivilDay civil = day ? absl::CivilDay(day->year, day->month, day->day) : absl::CivilDay();
  if (day && day->month == 2 && day->day == 29 && civil.day() != 29)
    throw InputError(fmt::format("{} is not a time, as {} has no 29 February", quote(text), day->year));
  if (!day || !decimals || civil.month() != day->month || civil.day() != day->day || !hour_fits ||
      minute > 59 || second > 60) {
    throw InputError(quote(text) +
                     " is not a time; write a number or RFC 3339, as in 2026-03-01T09:30:00.125Z, or name "
                     "its format in a rule's `time_format` or `check --time-format`");
  }
  // A leap second is held at its end, so that the stamps after it do not go back.
  if (second == 60) decimals->clear();
  const absl::Time wall_clock =
      absl::FromCivil(absl::CivilSecond(day->year, day->month, day->day, hour, minute, second),
                      absl::UTCTimeZone()) +
      absl::Nanoseconds(parse_duration_in("0." + *decimals, kSecond).ns);
  return zone_.place(wall_clock, zone, near, text);
}

}  // namespace skewmon::internal
