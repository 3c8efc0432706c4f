// Dates this host's events, makes its promises, and owns up when either is in doubt. A feed, live or
// replayed, dates them, and the recorder writes them into the stream.
#pragma once

#include <memory>

#include "node/ingest/feed.h"
#include "node/ingest/recorder.h"

namespace skewmon::internal {

class Intake {
 public:
  // `hosts` must outlive this. A stream that has started makes this a restart.
  Intake(Journal& journal, Stream& stream, const Config& config, HostId self, bool replay, Now now);
  Intake(const Intake&) = delete;
  Intake& operator=(const Intake&) = delete;
  Intake(Intake&&) = delete;
  Intake& operator=(Intake&&) = delete;
  ~Intake() = default;

  void configure(const Config& config) { feed_->configure(config); }

  // Call with every new reading of the clocks. `due` is when the daemon should have run at the latest.
  // Returns true when the wall clock was stepped.
  bool observe_clock(Now now, Duration due) { return feed_->observe_clock(now, due); }
  void observe_chrony(const ChronyReport& report) { feed_->observe_chrony(report); }
  // Clients gather events while they wait for a reply. After keeping them waiting, the daemon gives them a
  // moment to deliver before its watermark moves.
  void yield_after(Duration kept_waiting) { feed_->yield_after(kept_waiting); }
  // Never goes back.
  [[nodiscard]] Instant clock() const { return feed_->clock(); }
  [[nodiscard]] bool is_recovering() const { return feed_->is_recovering(); }

  // `blocked` is the reason to refuse every event, or empty. Throws InputError, with no effect, when the
  // push's source cannot be watched.
  v1::PushResult take(const v1::Push& push, const std::string& blocked);
  // Passes over the spans that it holds already.
  PushOutcome take(const Delivery& delivery);
  // Its services are alive, whether or not it is taken.
  void hear(const Delivery& delivery) { feed_->hear(delivery); }
  void admit(const Delivery::Loss& loss);

  // Moves the watermark on if this is a heartbeat or `wanted` can be reached, then puts the events taken so
  // far into the stream.
  void seal(bool is_heartbeat, std::optional<Instant> wanted) { feed_->seal(is_heartbeat, wanted); }
  // On the steady clock, when seal() can reach `wanted` or release an event.
  [[nodiscard]] std::optional<Duration> next_due(std::optional<Instant> wanted) const {
    return feed_->next_due(wanted);
  }

  // Numbers up to `number` may have been used before the journal lost them.
  void skip_numbers(uint64_t number);
  [[nodiscard]] uint64_t held_bytes() const { return feed_->held_bytes(); }
  [[nodiscard]] Duration monitored_for() const { return clock() - recorder_.start(); }
  // At or above every stamp accepted so far, held or not, and every watermark that may have been sent, also
  // before a restart. Empty if there is none.
  [[nodiscard]] std::optional<Instant> highest_stamp() const;

 private:
  Stream& stream_;
  Recorder recorder_;
  std::unique_ptr<Feed> feed_;
};

}  // namespace skewmon::internal
