// Dates an event by the stamp that its client gave it, which may be as old as the host's `lateness`.
#pragma once

#include "node/ingest/clock_watch.h"
#include "node/ingest/recorder.h"
#include "node/ingest/source_watch.h"

namespace skewmon::internal {

class ClientDating {
 public:
  ClientDating(Recorder& recorder, const ClockWatch& watch, const SourceWatch& sources, const Host& host)
      : recorder_(recorder),
        watch_(watch),
        sources_(sources),
        most_ahead_(std::max(host.clock.pool ? 2 * host.skew : host.skew, ClockWatch::kLeastStep)) {}

  void set_lateness(Duration lateness) { lateness_ = lateness; }
  // Returns the stamp, or throws InputError.
  Instant date(Instant stamp);

 private:
  Recorder& recorder_;
  const ClockWatch& watch_;
  const SourceWatch& sources_;
  Duration most_ahead_;  // the machines of a pool may be off in the other direction than the daemon's
  Duration lateness_;
};

}  // namespace skewmon::internal
