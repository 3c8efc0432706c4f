#include "input/logged_duration.h"

#include <absl/strings/numbers.h>
#include <re2/re2.h>

#include <algorithm>

#include "base/error.h"
#include "base/text.h"
#include "time/time_text.h"

namespace skewmon::internal {
namespace {

Duration in_whole_nanoseconds(std::string number, Duration unit) {
  const size_t end = std::min(number.find_first_of("eE"), number.size());
  if (const size_t point = number.find('.'); point < end) {
    int exponent = 0;
    if (end < number.size() && !absl::SimpleAtoi(number.substr(end + 1), &exponent)) exponent = 0;
    int64_t decimals = exponent;
    for (int64_t ns = unit.ns; ns % 10 == 0; ns /= 10) ++decimals;
    const size_t kept = std::min(end, point + 1 + static_cast<size_t>(std::max<int64_t>(decimals, 0)));
    number.erase(kept, end - kept);
  }
  return parse_duration_in(number, unit);
}

std::optional<Duration> unit_named(const std::string& name) {
  try {
    return parse_duration("1" + name);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

std::optional<Duration> sum_of_parts(const std::string& text) {
  static const RE2 kOnAClock(R"((\d+):([0-5]\d):([0-5]\d(?:\.\d+)?))");
  static const RE2 kPart(R"((\d+(?:\.\d+)?(?:[eE][-+]?\d+)?) *([^\d .,]+) *)");
  std::string hours;
  std::string minutes;
  std::string number;
  if (RE2::FullMatch(text, kOnAClock, &hours, &minutes, &number)) {
    return parse_duration_in(hours, kHour) + parse_duration_in(minutes, kMinute) +
           in_whole_nanoseconds(number, kSecond);
  }
  Duration sum;
  re2::StringPiece rest(text);
  for (std::string name; sum <= kLongestDuration && RE2::Consume(&rest, kPart, &number, &name);) {
    const std::optional<Duration> unit = unit_named(name);
    if (!unit) return std::nullopt;
    sum = sum + in_whole_nanoseconds(number, *unit);
  }
  return rest.empty() && !text.empty() ? std::optional(sum) : std::nullopt;
}

}  // namespace

Duration parse_logged_duration(std::string_view text, Duration unit) {
  const std::string spelled(trimmed(text));
  const std::optional<Duration> duration =
      is_decimal(spelled) ? in_whole_nanoseconds(spelled, unit) : sum_of_parts(spelled);
  if (!duration || *duration < Duration{} || *duration > kLongestDuration) {
    throw InputError(quote(text) +
                     " is not a duration such as 0.02, 20ms, 1m30s or 00:01:30; let the rule's `match` or "
                     "`where` leave such "
                     "lines out");
  }
  return *duration;
}

}  // namespace skewmon::internal
