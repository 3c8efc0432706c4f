#include "stored/skews.h"

namespace skewmon::internal {

void encode(const SkewHistory& skews, SkewPeriods& out) {
  out.Clear();
  for (const SkewHistory::Period& period : skews.periods()) {
    v1::SkewPeriod& written = *out.Add();
    if (out.size() > 1) written.set_after_ns(period.after.ns);
    written.set_skew_ns(period.skew.ns);
    const Tie& tie = period.clock.tie;
    if (tie.drift) written.set_drift_ppb(tie.drift->parts_per_billion);
    written.set_jitter_ns(tie.jitter.ns);
    written.set_unordered(!tie.ordered);
    written.set_pool(period.clock.pool);
    written.set_own_skews(period.clock.has_own_skews());
  }
}

std::optional<SkewHistory> decode(const SkewPeriods& periods) {
  std::optional<SkewHistory> skews;
  for (const v1::SkewPeriod& period : periods) {
    const Duration skew{period.skew_ns()};
    const Instant after{period.after_ns()};
    ClockModel clock{{std::nullopt, {period.jitter_ns()}, !period.unordered()},
                     period.pool(),
                     period.own_skews() ? SkewSource::kEvents : SkewSource::kDeclared};
    if (std::min(skew, clock.tie.jitter) < Duration{} ||
        std::max(skew, clock.tie.jitter) > kLongestDuration || period.drift_ppb() > Drift::kMost)
      return std::nullopt;
    if (period.has_drift_ppb()) clock.tie.drift = {static_cast<int64_t>(period.drift_ppb())};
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
