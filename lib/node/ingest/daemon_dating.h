// Dates an event by the daemon's clock.
//
// An event gets the date at which it happened, by the age that its client reports, unless a watermark or a
// later event has already gone out. Then it gets the first date still free: in silence if the error is within
// the skew, with a gap announced if it is within max_delay, and beyond that it is refused.
#pragma once

#include "node/ingest/clock_watch.h"
#include "node/ingest/recorder.h"

namespace skewmon::internal {

class DaemonDating {
 public:
  DaemonDating(Recorder& recorder, const ClockWatch& watch, Duration skew)
      : recorder_(recorder), watch_(watch), skew_(skew) {}

  void set_max_delay(Duration max_delay) { max_delay_ = max_delay; }
  // Throws InputError.
  Instant date(Instant happened, bool age_is_known);

 private:
  Recorder& recorder_;
  const ClockWatch& watch_;
  Duration skew_;
  Duration max_delay_;
};

}  // namespace skewmon::internal
