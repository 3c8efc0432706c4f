#include "input/formatted_stamps.h"

#include <absl/strings/str_replace.h>
#include <fmt/core.h>
#include <re2/re2.h>

#include <algorithm>

#include "base/error.h"
#include "base/text.h"
#include "input/stamp_context.h"
#include "input/stamp_fraction.h"

namespace skewmon::internal {
namespace {

constexpr absl::Duration kAcrossNewYear = absl::Hours(24 * 61);
// The longest silence across midnight, and the furthest step back across it.
constexpr absl::Duration kOvernight = absl::Hours(12);
constexpr absl::Duration kBackAcrossMidnight = absl::Hours(4);
constexpr int kSomeLeapYear = 2000;

// Abseil passes over some conversions, and fills in what a format leaves out.
std::string flaw_of_format(const std::string& format) {
  static const RE2 kConversion(R"(%(?:E[*\d]*|:+)?(.))");
  std::string letters;
  re2::StringPiece rest(format);
  for (std::string letter; RE2::FindAndConsume(&rest, kConversion, &letter);) letters += letter;
  const auto has = [&](const char* any) { return letters.find_first_of(any) != std::string::npos; };
  if (has("f")) return "%f must come right after %S, which reads the fraction by itself too";
  if (const size_t other = letters.find_first_not_of("YymbBhdeaAHIpMSszZTnt%"); other != std::string::npos)
    return fmt::format("%{} is not read; spell the time with %Y %y %m %b %d %H %I %p %M %S %z %Z, or %s",
                       printable(letters.substr(other, 1)));
  if (has("s"))
    return letters == "s" ? "" : "%s counts seconds from 1970 and stands alone; those of a minute are %S";
  if (has("I") != has("p")) return "%I and %p go together; hours up to 23 are %H";
  if (has("YymbBhde") && !has("mbBh")) return "it has no month (%m)";
  if (has("mbBh") && !has("de")) return "it has no day (%d)";
  if (!has("HI")) return "it has no hour (%H)";
  if (!has("M")) return "it has no minute (%M)";
  for (const char letter : letters) {
    if (letter != '%' && letter != 'n' && letter != 't' &&
        std::count(letters.begin(), letters.end(), letter) > 1)
      return fmt::format("it has %{} twice", letter);
  }
  return {};
}

std::optional<absl::Time> parsed_by_abseil(const std::string& format, const std::string& input,
                                           std::string* flaw = nullptr) {
  absl::Time time;
  return absl::ParseTime(format, input, &time, flaw) ? std::optional(time) : std::nullopt;
}

int64_t year_of(Instant instant) {
  return absl::ToCivilYear(absl::FromUnixNanos(instant.ns), absl::UTCTimeZone()).year();
}

}  // namespace

FormattedStamps::FormattedStamps(std::string format, int year, std::optional<absl::CivilDay> date,
                                 AssumedZone zone)
    : given_format_(std::move(format)),
      year_(year),
      date_(date.value_or(absl::CivilDay())),
      zone_(std::move(zone)) {
  static const RE2 kFraction(R"((%[ST])[.,:_ ]?%\d?[fLN])");
  static const RE2 kDayOfMonth(R"(%[de])");
  static const RE2 kOffset(R"(%(?:E\*?|:+)?z|%s)");
  static const RE2 kSaysUtc(R"((?:%(?:E\*)?[A-Za-z]|\s)(?:Z|UTC|GMT)\b)");
  static const RE2 kHasYear(R"(%(?:E4)?[Yys])");
  // Seconds may always have a fraction, which strftime has no letter for and others call %f.
  format_ = given_format_;
  RE2::Replace(&format_, kFraction, R"(\1)");
  format_ = absl::StrReplaceAll(format_, {{"%%", "%%"},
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
                                          {"%-M", "%M"},
                                          {"%-S", "%E*S"},
                                          {"%z", "%Ez"}});
  if (const std::string flaw = flaw_of_format(format_); !flaw.empty())
    throw InputError("the time format " + quote(given_format_) + " cannot be used: " + flaw);
  if (RE2::PartialMatch(format_, kSaysUtc)) zone_ = AssumedZone("UTC");
  format_has_offset_ = RE2::PartialMatch(format_, kOffset);
  format_names_zone_ = !format_has_offset_ && format_.find("%Z") != std::string::npos;
  if (RE2::PartialMatch(format_, kHasYear)) return;
  lack_ = RE2::PartialMatch(format_, kDayOfMonth) ? Lack::kYear : Lack::kDate;
  if (lack_ == Lack::kDate) return;
  if (date) year_ = static_cast<int>(date->year());
  if (year_ == 0)
    throw InputError("the time format " + quote(given_format_) +
                     " has no year; add %Y, or `year` to the rule");
  format_ = "%Y " + format_;
}

Instant FormattedStamps::parse(std::string_view text, std::optional<Instant> near) const {
  static const RE2 kDecimalComma(R"(((?::|\d{4})\d\d),(\d))");
  StampContext* const context = lack_ == Lack::kNothing ? nullptr : StampContext::current();
  if (context != nullptr) {
    near = context->last;
    context->period = lack_ == Lack::kYear ? kMeanYear : kDay;
  }
  std::string input(text);
  if (std::count(input.begin(), input.end(), ',') > std::count(format_.begin(), format_.end(), ','))
    RE2::Replace(&input, kDecimalComma, R"(\1.\2)");
  std::optional<absl::Time> time = format_names_zone_ ? std::nullopt : read(format_, input, near);
  std::string written_zone;
  if (!time) {
    for (const Spelling& spelling : other_spellings(input)) {
      time = read(spelling.format, spelling.input, near);
      written_zone = spelling.zone;
      if (time) break;
    }
  }
  if (!time) refuse(text, input, near);
  const Instant stamp =
      format_has_offset_ ? checked_instant(*time, text) : zone_.place(*time, written_zone, near, text);
  if (context != nullptr) context->last = stamp;
  return stamp;
}

std::optional<absl::Time> FormattedStamps::read(const std::string& format, const std::string& input,
                                                std::optional<Instant> near) const {
  if (lack_ != Lack::kYear) {
    const std::optional<absl::Time> time = parsed_by_abseil(format, input);
    if (!time || lack_ == Lack::kNothing) return time;
    return near ? on_day_of(*time, *near) : *time + absl::Hours(24 * (date_ - absl::CivilDay()));
  }
  const auto in_year = [&](int64_t year) {
    return parsed_by_abseil(format, fmt::format("{} {}", year, input));
  };
  if (!near) return in_year(year_);
  const int64_t year = year_of(*near);
  for (const int64_t candidate : {year, year + 1, year - 1}) {
    const std::optional<absl::Time> time = in_year(candidate);
    if (time && absl::AbsDuration(*time - absl::FromUnixNanos(near->ns)) <= kAcrossNewYear) return time;
  }
  return in_year(year);
}

absl::Time FormattedStamps::on_day_of(absl::Time time_of_day, Instant near) const {
  constexpr absl::Duration kOneDay = absl::Hours(24);
  const absl::Time at = absl::FromUnixNanos(near.ns);
  const absl::Duration shown = (format_has_offset_ ? at : zone_.wall_clock_at(at)) - absl::UnixEpoch();
  const absl::Duration since_midnight = (time_of_day - absl::UnixEpoch() + kOneDay) % kOneDay;
  absl::Duration time = absl::Floor(shown, kOneDay) + since_midnight;
  if (time + kOneDay - shown <= kOvernight) {
    time += kOneDay;
  } else if (shown - (time - kOneDay) <= kBackAcrossMidnight) {
    time -= kOneDay;
  }
  return absl::UnixEpoch() + time;
}

// Abseil reads a fraction only after a point, and does not say what stood for %Z.
std::vector<FormattedStamps::Spelling> FormattedStamps::other_spellings(const std::string& input) const {
  static const RE2 kZone(R"(([A-Za-z]*[-+][\d:]+|[A-Za-z]+))");
  std::vector<std::string> inputs = with_decimal_point(input);
  std::vector<Spelling> spellings;
  if (!format_names_zone_) {
    for (std::string& respelled : inputs) spellings.push_back({format_, std::move(respelled), {}});
    return spellings;
  }
  inputs.insert(inputs.begin(), input);
  re2::StringPiece rest(input);
  for (std::string zone; RE2::FindAndConsume(&rest, kZone, &zone);) {
    for (const std::string& respelled : inputs)
      spellings.push_back({absl::StrReplaceAll(format_, {{"%Z", zone}}), respelled, zone});
  }
  return spellings;
}

void FormattedStamps::refuse(std::string_view text, const std::string& input,
                             std::optional<Instant> near) const {
  std::vector<Spelling> spellings = other_spellings(input);
  if (!format_names_zone_) spellings.push_back({format_, input, {}});
  for (const Spelling& spelling : spellings) {
    if (lack_ == Lack::kYear &&
        parsed_by_abseil(spelling.format, fmt::format("{} {}", kSomeLeapYear, spelling.input))) {
      throw InputError(fmt::format("{} is not a time, as {} has no 29 February; check the rule's `year`",
                                   quote(text), near ? year_of(*near) : year_));
    }
    std::string flaw;
    if (!parsed_by_abseil(spelling.format, spelling.input, &flaw) && flaw == "Out-of-range field")
      throw InputError(quote(text) + " is not a time, as that month of that year has no such day");
  }
  throw InputError(fmt::format("the time {} does not fit the format {}", quote(text), quote(given_format_)));
}

}  // namespace skewmon::internal
