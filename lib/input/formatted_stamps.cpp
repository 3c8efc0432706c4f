#include "input/formatted_stamps.h"

#include <absl/strings/str_replace.h>
#include <fmt/core.h>
#include <re2/re2.h>

#include <algorithm>

#include "base/error.h"
#include "base/text.h"

namespace skewmon::internal {
namespace {

constexpr absl::Duration kAcrossNewYear = absl::Hours(24 * 61);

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
  for (const char letter : letters) {
    if (letter != '%' && letter != 'n' && letter != 't' &&
        std::count(letters.begin(), letters.end(), letter) > 1)
      return fmt::format("it has %{} twice", letter);
  }
  return {};
}

}  // namespace

FormattedStamps::FormattedStamps(std::string format, int year, AssumedZone zone)
    : given_format_(std::move(format)), year_(year), zone_(std::move(zone)) {
  static const RE2 kOffset(R"(%(?:E\*?|:+)?z|%s)");
  static const RE2 kSaysUtc(R"((?:%(?:E\*)?[A-Za-z]|\s)(?:Z|UTC|GMT)\b)");
  static const RE2 kYear(R"(%(?:E4)?[Yys])");
  // Seconds may always have a fraction, which strftime has no letter for and others call %f.
  format_ = absl::StrReplaceAll(given_format_, {{"%%", "%%"},
                                                {"%S.%f", "%E*S"},
                                                {"%S,%f", "%E*S"},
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
    throw InputError("the time format " + quote(given_format_) + " cannot be used: " + flaw);
  if (RE2::PartialMatch(format_, kSaysUtc)) zone_ = AssumedZone("UTC");
  format_has_offset_ = RE2::PartialMatch(format_, kOffset);
  if (RE2::PartialMatch(format_, kYear)) {
    year_ = 0;
  } else if (year_ == 0) {
    throw InputError("the time format " + quote(given_format_) +
                     " has no year; add %Y, or `year` to the rule");
  } else {
    format_ = "%Y " + format_;
  }
}

Instant FormattedStamps::parse(std::string_view text, std::optional<Instant> near) const {
  static const RE2 kDecimalComma(R"(((?::|\d{4})\d\d),(\d))");
  std::string input(text);
  if (std::count(input.begin(), input.end(), ',') > std::count(format_.begin(), format_.end(), ','))
    RE2::Replace(&input, kDecimalComma, R"(\1.\2)");
  const auto read = [&](int64_t year) -> std::optional<absl::Time> {
    absl::Time time;
    if (!absl::ParseTime(format_, year == 0 ? input : fmt::format("{} {}", year, input), &time, nullptr))
      return {};
    return time;
  };
  std::optional<absl::Time> time;
  if (year_ == 0 || !near) {
    time = read(year_);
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
        fmt::format("the time {} does not fit the format {}", quote(text), quote(given_format_)));
  }
  return checked_instant(format_has_offset_ ? *time : zone_.place(*time, text), text);
}

}  // namespace skewmon::internal
