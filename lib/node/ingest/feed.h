// Where this host's time comes from: its clock, or the stamps of a replay. No call is made for each event.
#pragma once

#include "config/config.h"
#include "node/ingest/chrony_report.h"
#include "node/ingest/delivery.h"
#include "node/ingest/push_outcome.h"
#include "time/now.h"

namespace skewmon::internal {

// What has no comment here is as in Intake.
class Feed {
 public:
  virtual ~Feed() = default;

  virtual void configure(const Config& config) = 0;
  virtual bool observe_clock(Now now, Duration due) = 0;
  virtual void observe_chrony(const ChronyReport& /*report*/) {}
  virtual void yield_after(Duration kept_waiting) = 0;
  [[nodiscard]] virtual Instant clock() const = 0;
  [[nodiscard]] virtual bool is_recovering() const = 0;
  // How far the host's time has come.
  [[nodiscard]] virtual Instant present() const = 0;

  virtual PushOutcome take(const v1::Push& push, const std::string& blocked) = 0;
  // A replay has no receiver, so it takes no delivery.
  virtual PushOutcome take(const Delivery& /*delivery*/) { return {}; }
  virtual void hear(const Delivery& /*delivery*/) {}
  virtual void seal(bool is_heartbeat, std::optional<Instant> wanted) = 0;
  [[nodiscard]] virtual std::optional<Duration> next_due(std::optional<Instant> wanted) const = 0;

  // Of the events that are accepted but not yet recorded.
  [[nodiscard]] virtual uint64_t held_bytes() const = 0;
  [[nodiscard]] virtual std::optional<Instant> highest_held() const = 0;
};

}  // namespace skewmon::internal
