// The skews and clock keys that a host has been declared with, and so the one place where a stamp becomes an
// interval. An event keeps those under which it was stamped.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "cluster/clock_model.h"

namespace skewmon::internal {

// Both ends included.
struct Interval {
  Instant earliest;
  Instant latest;
};

class SkewHistory {
 public:
  // Older periods are joined, under the larger skew and, if they differ, no tie.
  static constexpr size_t kMostPeriods = 64;

  // The stamps above `after`, through the next period's.
  struct Period {
    Instant after;
    Duration skew;
    // The frontier when it began. A larger skew cannot take back what the host had promised by then.
    Instant floor;
    ClockModel clock;

    friend bool operator==(const Period&, const Period&) = default;
  };

  explicit SkewHistory(Duration skew, const ClockModel& clock = {})
      : periods_{{kLongAgo, skew, kLongAgo, clock}} {}

  // Stamps above `after` have this skew and clock. No watermark above `after` may have been relied on.
  void change(Instant after, Duration skew, const ClockModel& clock = {});
  // Takes over what `other` says of the stamps above `after` or, without that, of all.
  void adopt(const SkewHistory& other, std::optional<Instant> after);

  [[nodiscard]] const std::vector<Period>& periods() const { return periods_; }
  [[nodiscard]] Duration skew_of(Instant stamp) const { return period_of(stamp).skew; }
  [[nodiscard]] const ClockModel& clock_of(Instant stamp) const { return period_of(stamp).clock; }
  // True when no stamp above this one, or none at all, has more than a skew.
  [[nodiscard]] bool is_basic_after(std::optional<Instant> stamp) const;
  // `earliest` never falls as stamps rise. `latest` does where the skew was lowered.
  [[nodiscard]] Interval interval(Instant stamp) const {
    const Period& period = period_of(stamp);
    return {std::max(stamp - period.skew, period.floor + kNanosecond), stamp + period.skew};
  }
  // Every event that is stamped above the watermark happens after this date.
  [[nodiscard]] Instant frontier(Instant watermark) const {
    const Period& period = period_of(watermark);
    return std::max(watermark - period.skew, period.floor);
  }
  // A watermark that brings the frontier to `date`.
  [[nodiscard]] Instant watermark_for(Instant date) const;
  // The largest skew of an event that can have happened between the two dates.
  [[nodiscard]] Duration largest_between(Instant from, Instant to) const;

  friend bool operator==(const SkewHistory&, const SkewHistory&) = default;

 private:
  static constexpr Instant kLongAgo = kFirstInstant - 4 * kLongestDuration;

  [[nodiscard]] const Period& period_of(Instant stamp) const {
    const Period* period = &periods_.back();
    while (stamp <= period->after && period != periods_.data()) --period;
    return *period;
  }

  std::vector<Period> periods_;
};

}  // namespace skewmon::internal
