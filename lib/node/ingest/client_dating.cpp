#include "node/ingest/client_dating.h"

#include <fmt/core.h>

#include "base/error.h"
#include "time/time_text.h"

namespace skewmon::internal {

Instant ClientDating::date(Instant stamp) {
  const Instant clock = watch_.clock();
  if (lateness_ == Duration{}) {
    throw InputError(
        "the event has a time, but this daemon stamps events itself; leave the time out, give the host a "
        "`lateness`, or run the daemon with --replay");
  }
  if (stamp > clock + most_ahead_) {
    recorder_.refuse(clock, clock,
                     fmt::format("the stamp {} is {} ahead of the host's clock; check its time zone and unit",
                                 to_text(stamp), to_text(stamp - clock)));
  }
  if (stamp <= recorder_.watermark() ||
      (stamp < sources_.covered_through() - lateness_ && !watch_.is_recovering())) {
    recorder_.refuse(
        stamp, clock,
        fmt::format("the event stamped {} came {} late, and the host's `lateness` is {}; raise it",
                    to_text(stamp), to_text(clock - stamp), to_text(lateness_)));
  }
  return stamp;
}

}  // namespace skewmon::internal
