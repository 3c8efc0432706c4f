#include "input/stamp_parser.h"

#include "base/text.h"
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
    formatted_.emplace(std::move(style.format), style.year, AssumedZone(std::move(style.zone)));
}

Instant StampParser::parse_any(std::string_view text, std::optional<Instant> near) const {
  text = trimmed(text);
  if (formatted_) return formatted_->parse(text, near);
  if (Rfc3339Stamps::resembles(text)) return rfc3339_.parse(text);
  return is_decimal(text) ? parse_instant(text, unit_) : spelled_.parse(text);
}

}  // namespace skewmon::internal
