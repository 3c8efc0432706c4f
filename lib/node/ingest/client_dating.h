// Dates an event by the stamp that its client gave it, which may be as old as the host's `lateness`.
#pragma once

#include "node/ingest/clock_watch.h"
#include "node/ingest/recorder.h"

namespace skewmon::internal {

class ClientDating {
 public:
  ClientDating(Recorder& recorder, const ClockWatch& watch, Duration skew)
      : recorder_(recorder), watch_(watch), skew_(skew) {}

  void set_lateness(Duration lateness) { lateness_ = lateness; }
  // Returns the stamp, or throws InputError.
  Instant date(Instant stamp);

 private:
  Recorder& recorder_;
  const ClockWatch& watch_;
  Duration skew_;
  Duration lateness_;
};

}  // namespace skewmon::internal
