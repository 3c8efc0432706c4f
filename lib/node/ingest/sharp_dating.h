// Dates the events of a live host that has `drift` or `skew_from`. Monitors believe more of such stamps than
// the skew, so whatever the daemon adds to their error goes into the event's own skew, or into a gap.
#pragma once

#include "node/ingest/chrony_bounds.h"
#include "node/ingest/daemon_dating.h"
#include "node/ingest/live_watermark.h"
#include "node/ingest/rate_watch.h"
#include "node/ingest/steady_dates.h"

namespace skewmon::internal {

struct Dated {
  Instant stamp;
  Duration error;                       // the most by which the daemon's dating is off the host's clock
  std::optional<Duration> chrony_skew;  // with that error in it
};

class SharpDating {
 public:
  // All must outlive this.
  SharpDating(Recorder& recorder, const ClockWatch& watch, DaemonDating& by_daemon, LiveWatermark& watermark,
              const Host& host, std::optional<Instant> origin);

  // How long events must be held, so that one on its way is seldom overtaken and has to be moved.
  [[nodiscard]] Duration hold(Duration max_delay) const;

  // Call after each reading that the watch has observed.
  void observe_clock();
  void observe_chrony(const ChronyReport& report);

  // For an event that happened `age` before the last reading. Throws InputError.
  Dated date(Duration age, bool age_is_known);
  // For an event that happened while the clock showed `date`, and whose stamp is within `error` of that.
  [[nodiscard]] std::optional<Duration> chrony_skew(Instant date, Duration error = {}) const;

 private:
  void own_up(SteadyDates::Date happened, Instant stamp);

  Recorder& recorder_;
  const ClockWatch& watch_;
  DaemonDating& by_daemon_;
  LiveWatermark& watermark_;
  const Host& host_;
  std::optional<Instant> origin_;
  SteadyDates dates_;
  std::optional<RateWatch> rate_;
  std::optional<ChronyBounds> chrony_;
  Instant last_report_;
};

}  // namespace skewmon::internal
