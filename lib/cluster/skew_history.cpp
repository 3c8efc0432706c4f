#include "cluster/skew_history.h"

namespace skewmon::internal {

void SkewHistory::change(Instant after, Duration skew, const ClockModel& clock) {
  while (periods_.size() > 1 && periods_.back().after >= after) periods_.pop_back();
  if (periods_.back().skew == skew && periods_.back().clock == clock) return;
  periods_.push_back({after, skew, frontier(after), clock});
  if (periods_.size() <= kMostPeriods) return;
  periods_[0].skew = std::max(periods_[0].skew, periods_[1].skew);
  if (periods_[0].clock != periods_[1].clock)
    periods_[0].clock = {{std::nullopt, kLongestDuration, false}, true};
  periods_.erase(periods_.begin() + 1);
}

void SkewHistory::adopt(const SkewHistory& other, std::optional<Instant> after) {
  if (!after) {
    *this = other;
    return;
  }
  change(*after, other.skew_of(*after + kNanosecond), other.clock_of(*after + kNanosecond));
  for (const Period& period : other.periods_) {
    if (period.after > *after) change(period.after, period.skew, period.clock);
  }
}

bool SkewHistory::is_basic_after(std::optional<Instant> stamp) const {
  const Period* first = stamp ? &period_of(*stamp + kNanosecond) : periods_.data();
  return std::all_of(first, periods_.data() + periods_.size(),
                     [](const Period& period) { return period.clock.is_basic(); });
}

Instant SkewHistory::watermark_for(Instant date) const {
  for (size_t index = 0;; ++index) {
    const Instant watermark = std::max(date + periods_[index].skew, periods_[index].after + kNanosecond);
    if (index + 1 == periods_.size() || watermark <= periods_[index + 1].after) return watermark;
  }
}

Duration SkewHistory::largest_between(Instant from, Instant to) const {
  Duration largest;
  for (size_t index = 0; index < periods_.size() && periods_[index].floor < to; ++index) {
    if (index + 1 == periods_.size() || periods_[index + 1].after + periods_[index].skew >= from)
      largest = std::max(largest, periods_[index].skew);
  }
  return largest;
}

}  // namespace skewmon::internal
