#include "node/ingest/clock_watch.h"

namespace skewmon::internal {
namespace {

// After an outage, long enough for waiting clients to reconnect and deliver.
constexpr Duration kRecovery = 500 * kMillisecond;
constexpr Duration kBusyHold = 20 * kMillisecond;

}  // namespace

void ClockWatch::note_restart(Instant last) {
  gaps_.announce(last <= clock_ ? v1::Gap::CAUSE_DOWN : v1::Gap::CAUSE_CLOCK, last, clock_);
  clock_ = std::max(clock_, last);
  is_restarting_ = true;
}

bool ClockWatch::observe(Now now, Duration due) {
  const Now before = std::exchange(now_, now);
  if (std::exchange(is_restarting_, false)) {
    // The outage includes the time that it took to load the journal.
    if (now.wall >= clock_) gaps_.announce(v1::Gap::CAUSE_DOWN, clock_, now.wall);
    recovering_until_ = now.steady + kRecovery;
  }
  const Instant expected = before.wall + (now.steady - before.steady);
  const Duration step = std::max(now.wall - expected, expected - now.wall);
  // A smaller step can start and end within the skew.
  if (step > std::max(2 * skew_, kLeastStep)) {
    gaps_.announce(v1::Gap::CAUSE_CLOCK, std::min(before.wall, now.wall), std::max(expected, now.wall));
  }
  if (now.steady - std::max(due, before.steady) > std::max(max_delay_, kLeastFreeze)) {
    gaps_.announce(v1::Gap::CAUSE_FROZEN, before.wall, now.wall);
    recovering_until_ = now.steady + kRecovery;
  }
  yield_after(now.steady - std::max(due, before.steady));
  clock_ = std::max(clock_, now.wall);
  return step > kLeastStep;
}

void ClockWatch::yield_after(Duration kept_waiting) {
  if (kept_waiting > std::max(kMillisecond, Duration{skew_.ns / 2})) {
    busy_until_ = std::max(busy_until_, now_.steady + std::min(Duration{kept_waiting.ns / 4}, kBusyHold));
  }
}

void ClockWatch::expect_more() { busy_until_ = now_.steady + kBusyHold; }

}  // namespace skewmon::internal
