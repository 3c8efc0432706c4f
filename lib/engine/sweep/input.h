// One host that a property listens to, or has listened to: its events that wait for the frontier, and how
// far it has vouched.
#pragma once

#include "cluster/skew_history.h"
#include "engine/sweep/detail_queue.h"
#include "engine/sweep/eras.h"
#include "engine/sweep/event_queue.h"

namespace skewmon::internal {

struct Input {
  SkewHistory skews;
  std::optional<Instant> watermark;
  // For a host that was added to a running property: that may have been judged through this date without it.
  std::optional<Instant> joined;
  // The earliest date of its events that came too late for that, and are dated just after `joined`.
  std::optional<Instant> late_from;
  bool has_left = false;  // it is not waited for
  EventQueue queue;
  // Only for a sharp property.
  DetailQueue details;  // one for each event of `queue`
  Eras eras;

  [[nodiscard]] Interval interval(Instant stamp) const {
    const Interval interval = skews.interval(stamp);
    if (!joined || interval.earliest > *joined) return interval;
    return {*joined + kNanosecond, std::max(interval.latest, *joined + kNanosecond)};
  }
  // Empty while the host has said nothing.
  [[nodiscard]] std::optional<Instant> frontier() const {
    return std::max(watermark ? std::optional(skews.frontier(*watermark)) : std::nullopt, joined);
  }
  // The largest skew that counts at `date`, to a property that looks `back` so far.
  [[nodiscard]] Duration largest_skew(Instant date, Duration back) const {
    if (joined >= date || (has_left && (!watermark || skews.interval(*watermark).latest + back < date)))
      return {};
    return skews.largest_between(date - back, date);
  }

  // Returns false when it drops the event.
  bool push(Letter letter, Instant stamp, std::string_view key) {
    if (joined) [[unlikely]] {
      if (watermark >= stamp) return false;  // a host that comes back may send again what it had sent
      if (const Instant earliest = skews.interval(stamp).earliest; earliest <= *joined && !late_from)
        late_from = earliest;
    }
    queue.push(stamp, letter, key);
    return true;
  }
};

}  // namespace skewmon::internal
