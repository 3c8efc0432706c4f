#include "input/stamp_parser.h"

#include <charconv>

#include <tuple>

#include "base/text.h"
#include "input/stamp_context.h"
#include "time/time_text.h"

namespace skewmon::internal {
namespace {

// Such stamps are read as bare numbers.
bool is_epoch_seconds(const std::string& format) { return format == "%s" || format == "%s.%f"; }

}  // namespace

std::string checked_time_zone(const std::string& name) {
  std::ignore = AssumedZone(name);
  return name;
}

StampParser::StampParser(StampStyle style)
    : unit_(is_epoch_seconds(style.format) ? kSecond : style.unit),
      largest_number_(kLastInstant.ns / unit_.ns),
      spelled_(AssumedZone(style.zone)) {
  if (!style.format.empty() && !is_epoch_seconds(style.format))
    formatted_.emplace(std::move(style.format), style.year, style.date, AssumedZone(std::move(style.zone)));
}

Instant StampParser::parse_any(std::string_view text, std::optional<Instant> near) const {
  text = trimmed(text);
  if (formatted_) return formatted_->parse(text, near);
  if (Rfc3339Stamps::resembles(text)) return rfc3339_.parse(text);
  return is_decimal(text) ? parse_number(text) : spelled_.parse(text, near);
}

// Units lie a thousand times apart, so no more than one of them puts a number in this century.
Instant StampParser::parse_number(std::string_view text) const {
  constexpr Instant kThisCentury = Instant{} + 1'000'000'000 * kSecond;
  StampContext* const context = StampContext::current();
  int64_t whole = 0;
  if (context != nullptr) std::from_chars(text.data(), text.data() + text.size(), whole);
  for (Duration unit = unit_; whole > largest_number_ && unit >= kNanosecond; unit.ns /= 1000) {
    if (whole < kThisCentury.ns / unit.ns || whole > kLastInstant.ns / unit.ns) continue;
    context->other_unit = unit;
    return parse_rounded_instant(text, unit);
  }
  return parse_rounded_instant(text, unit_);
}

}  // namespace skewmon::internal
