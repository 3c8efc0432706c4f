// Follows the host's two clocks. It announces a gap for a step of the wall clock, a freeze of the process and
// an outage, and says how long the watermark must then wait for clients.
#pragma once

#include <algorithm>

#include "node/ingest/pending_gaps.h"
#include "time/now.h"

namespace skewmon::internal {

class ClockWatch {
 public:
  // Below this, a change between the two clocks may be noise in reading them.
  static constexpr Duration kLeastStep = kMillisecond;
  static constexpr Duration kLeastFreeze = 100 * kMillisecond;

  ClockWatch(PendingGaps& gaps, Duration skew, Now now)
      : gaps_(gaps), skew_(skew), now_(now), clock_(now.wall) {}

  void set_max_delay(Duration max_delay) { max_delay_ = max_delay; }
  // The daemon has been away since `last`, and counts as away until the next reading.
  void note_restart(Instant last);
  // `due` is when the daemon should have run at the latest. Returns true when the wall clock was stepped.
  bool observe(Now now, Duration due);

  // These hold the watermark for a moment, as clients have events on their way.
  void yield_after(Duration kept_waiting);
  void expect_more();

  [[nodiscard]] Now now() const { return now_; }
  // Never goes back.
  [[nodiscard]] Instant clock() const { return clock_; }
  // The date `more_ns` before a client's reading of the steady clock.
  [[nodiscard]] Instant ago(int64_t steady_ns, uint64_t more_ns) const {
    const Duration waited{now_.steady.ns -
                          std::clamp(steady_ns, now_.steady.ns - kLongestDuration.ns, now_.steady.ns)};
    return clock_ - waited - Duration{static_cast<int64_t>(std::min<uint64_t>(more_ns, kLongestDuration.ns))};
  }
  [[nodiscard]] bool is_recovering() const { return now_.steady < recovering_until_; }
  // On the steady clock. The watermark must not move before.
  [[nodiscard]] Duration held_until() const { return std::max(recovering_until_, busy_until_); }

 private:
  PendingGaps& gaps_;
  Duration skew_;
  Duration max_delay_;
  Now now_;
  Instant clock_;
  Duration recovering_until_;  // steady; clients' queues drain until then
  Duration busy_until_;        // steady; a client has more to deliver
  bool is_restarting_ = false;
};

}  // namespace skewmon::internal
