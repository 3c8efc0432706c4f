#include "node/ingest/daemon_dating.h"

#include <fmt/core.h>

#include "time/time_text.h"

namespace skewmon::internal {

Instant DaemonDating::date(Instant happened, bool age_is_known) {
  const Instant clock = watch_.clock();
  if (!age_is_known && watch_.is_recovering()) {
    recorder_.refuse(
        clock, clock,
        "the event may have waited in a queue while the daemon was away, so its date is unknown; set "
        "sent_monotonic_ns");
  }
  const Instant first_free =
      std::max(recorder_.start(), recorder_.watermark().value_or(kFirstInstant) + kNanosecond);
  if (first_free - happened > max_delay_) {
    recorder_.refuse(
        happened, clock,
        fmt::format(
            "the event reached the daemon {} after it happened, too late to be dated; `max_delay` is {}",
            to_text(clock - happened), to_text(max_delay_)));
  }
  if (first_free - happened > skew_) recorder_.gaps().announce(v1::Gap::CAUSE_DELAYED, happened, first_free);
  return std::max(happened, first_free);
}

}  // namespace skewmon::internal
