#include "input/rfc3339_stamps.h"

#include <optional>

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

}  // namespace

Instant Rfc3339Stamps::parse(std::string_view text) const {
  const std::string_view before = text.substr(0, std::string_view("2026-03-01T09:30:").size());
  std::string_view after = text.substr(before.size());
  const std::optional<Duration> seconds = take_seconds(after);
  if (seconds && is_same_short_text(before, minute_.before) && is_same_short_text(after, minute_.after) &&
      in_range(minute_.start + *seconds)) {
    return minute_.start + *seconds;
  }
  const Instant stamp = parse_instant(text, kSecond);
  if (seconds) {
    minute_.before = before;
    minute_.after = after;
    minute_.start = stamp - *seconds;
  }
  return stamp;
}

}  // namespace skewmon::internal
