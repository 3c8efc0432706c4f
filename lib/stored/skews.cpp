#include "stored/skews.h"

#include "stored/tie.h"

namespace skewmon::internal {

void encode(const SkewHistory& skews, SkewPeriods& out) {
  out.Clear();
  for (const SkewHistory::Period& period : skews.periods()) {
    v1::SkewPeriod& written = *out.Add();
    if (out.size() > 1) written.set_after_ns(period.after.ns);
    written.set_skew_ns(period.skew.ns);
    encode_tie(period.clock.tie, written);
    written.set_pool(period.clock.pool);
    written.set_own_skews(period.clock.has_own_skews());
    written.set_strands(period.clock.has_strands);
  }
}

std::optional<SkewHistory> decode(const SkewPeriods& periods) {
  std::optional<SkewHistory> skews;
  for (const v1::SkewPeriod& period : periods) {
    const Duration skew{period.skew_ns()};
    const Instant after{period.after_ns()};
    const std::optional<Tie> tie = decode_tie(period);
    if (!tie || skew < Duration{} || skew > kLongestDuration) return std::nullopt;
    const ClockModel clock{*tie, period.pool(),
                           period.own_skews() ? SkewSource::kEvents : SkewSource::kDeclared,
                           period.strands()};
    if (!skews) {
      skews.emplace(skew, clock);
      continue;
    }
    if (after < kFirstInstant - kNanosecond || after > kLastInstant || after <= skews->periods().back().after)
      return std::nullopt;
    skews->change(after, skew, clock);
  }
  return skews;
}

}  // namespace skewmon::internal
