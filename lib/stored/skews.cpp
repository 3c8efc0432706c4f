#include "stored/skews.h"

namespace skewmon::internal {

void encode(const SkewHistory& skews, SkewPeriods& out) {
  out.Clear();
  for (const SkewHistory::Period& period : skews.periods()) {
    v1::SkewPeriod& written = *out.Add();
    if (out.size() > 1) written.set_after_ns(period.after.ns);
    written.set_skew_ns(period.skew.ns);
  }
}

std::optional<SkewHistory> decode(const SkewPeriods& periods) {
  std::optional<SkewHistory> skews;
  for (const v1::SkewPeriod& period : periods) {
    const Duration skew{period.skew_ns()};
    const Instant after{period.after_ns()};
    if (skew < Duration{} || skew > kLongestDuration) return std::nullopt;
    if (!skews) {
      skews.emplace(skew);
      continue;
    }
    if (after < kFirstInstant - kNanosecond || after > kLastInstant || after <= skews->periods().back().after)
      return std::nullopt;
    skews->change(after, skew);
  }
  return skews;
}

}  // namespace skewmon::internal
