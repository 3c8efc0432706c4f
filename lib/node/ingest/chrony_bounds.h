// The most that the wall clock was off at each recent date, from chrony's reports.
//
// A report holds for one moment. Afterwards the error can grow by what the raw oscillator errs, and by what
// is done to the wall clock, which shows against the raw one. So nothing is assumed of how chronyd slews.
#pragma once

#include <deque>

#include "node/ingest/chrony_report.h"

namespace skewmon::internal {

class ChronyBounds {
 public:
  explicit ChronyBounds(Now now) : now_(now), known_after_(now.wall) {}

  // `step` is what the clock has jumped by since the last reading.
  void observe_clock(Now now, Duration step);
  // It has come by the last reading.
  void observe(const ChronyReport& report);
  void forget_before(Instant date);

  // While the clock showed `date`. Empty if chrony does not vouch for that time.
  [[nodiscard]] std::optional<Duration> at(Instant date) const;

 private:
  // The time between two reports.
  struct Span {
    Instant through;
    std::optional<Duration> bound;
  };

  void age();

  Now now_;
  Instant known_after_;
  std::deque<Span> past_;  // in order
  ChronyReport report_;
  std::optional<Duration> present_;  // the bound since the last of `past_`
  Instant least_lead_;               // with the next, of the wall clock over the raw one, since report_.asked
  Instant most_lead_;
};

}  // namespace skewmon::internal
