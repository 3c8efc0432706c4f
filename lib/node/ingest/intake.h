// Dates this host's events, makes its promises, and owns up when either is in doubt.
//
// An event gets the date at which it happened, by the age that its client reports, unless a watermark or a
// later event has already gone out. Then it gets the first date still free: in silence if the error is within
// the skew, with a gap announced if it is within max_delay, and beyond that it is refused.
#pragma once

#include "cluster/host_progress.h"
#include "config/config.h"
#include "node/ingest/held_events.h"
#include "node/store/stream.h"
#include "time/now.h"

namespace skewmon::internal {

class Intake {
 public:
  // `hosts` must outlive this. A stream that has started makes this a restart.
  Intake(Journal& journal, Stream& stream, const Config& config, HostId self, bool replay, Now now);

  void configure(const Config& config);

  // Call with every new reading of the clocks. `due` is when the daemon should have run at the latest.
  // Returns true when the wall clock was stepped.
  bool observe_clock(Now now, Duration due);
  // Clients gather events while they wait for a reply. After keeping them waiting, the daemon gives them a
  // moment to deliver before its watermark moves.
  void yield_after(Duration kept_waiting);
  // Never goes back.
  [[nodiscard]] Instant clock() const { return clock_; }
  [[nodiscard]] bool is_recovering() const { return now_.steady < recovering_until_; }

  // `blocked` is the reason to refuse every event, or empty.
  v1::PushResult take(const v1::Push& push, const std::string& blocked);

  // Moves the watermark on if this is a heartbeat or `wanted` can be reached, then puts the events taken so
  // far into the stream.
  void seal(bool is_heartbeat, std::optional<Instant> wanted);
  // On the steady clock, when seal() can reach `wanted` or release an event.
  [[nodiscard]] std::optional<Duration> next_due(std::optional<Instant> wanted) const;

  // Numbers up to `number` may have been used before the journal lost them.
  void skip_numbers(uint64_t number);
  [[nodiscard]] uint64_t held_bytes() const { return held_.bytes(); }
  [[nodiscard]] Duration monitored_for() const { return clock_ - record_start(); }

 private:
  [[nodiscard]] Instant record_start() const;
  [[nodiscard]] Instant coming_start() const;
  void take_replayed(const v1::Event& event);
  void take_live(const v1::Event& event, const v1::Push& push, const std::string& blocked);
  Instant own_stamp(Instant stamp);
  Instant date(Instant happened, bool age_is_known);
  [[nodiscard]] uint32_t action_of(const v1::Event& event);
  [[nodiscard]] Instant ago(int64_t steady_ns, uint64_t more_ns) const;
  void add(const BatchEvent& event);
  void announce(v1::Gap::Cause cause, Instant from, Instant to);
  [[noreturn]] void refuse(Instant happened, const std::string& reason);
  void promise(Instant watermark);
  void append_batch();

  Stream& stream_;
  std::shared_ptr<const Hosts> hosts_;
  HostId self_;
  Duration skew_;
  bool replay_;
  std::optional<Instant> origin_;
  Duration lateness_;
  Duration max_delay_;

  Now now_;
  Instant clock_;
  Duration recovering_until_;  // steady; clients' queues drain until then, so the watermark waits
  Duration busy_until_;        // steady; a client has said that more is coming
  bool is_restarting_ = false;
  HostProgress progress_;
  HeldEvents held_;
  BatchBuilder builder_;
  std::vector<v1::Gap> gaps_;  // not yet in the stream; one for each cause
  std::string last_action_;
  uint32_t last_action_id_ = 0;
};

}  // namespace skewmon::internal
