// A live host: time is its clock, and each event is dated by the daemon or by its client.
#pragma once

#include "node/ingest/client_dating.h"
#include "node/ingest/daemon_dating.h"
#include "node/ingest/event_rules.h"
#include "node/ingest/feed.h"
#include "node/ingest/live_watermark.h"
#include "node/ingest/sharp_dating.h"

namespace skewmon::internal {

class LiveFeed final : public Feed {
 public:
  LiveFeed(Journal& journal, Stream& stream, Recorder& recorder, const Config& config, HostId self, Now now);

  void configure(const Config& config) override;
  bool observe_clock(Now now, Duration due) override;
  void observe_chrony(const ChronyReport& report) override {
    if (sharp_) sharp_->observe_chrony(report);
  }
  void yield_after(Duration kept_waiting) override { watch_.yield_after(kept_waiting); }
  [[nodiscard]] Instant clock() const override { return watch_.clock(); }
  [[nodiscard]] bool is_recovering() const override { return watch_.is_recovering(); }
  [[nodiscard]] Instant present() const override { return watch_.clock(); }

  PushOutcome take(const v1::Push& push, const std::string& blocked) override;
  PushOutcome take(const Delivery& delivery) override;
  void hear(const Delivery& delivery) override;
  void seal(bool is_heartbeat, std::optional<Instant> wanted) override {
    sources_.check();
    watermark_.seal(is_heartbeat, wanted);
  }
  [[nodiscard]] std::optional<Duration> next_due(std::optional<Instant> wanted) const override {
    return watermark_.next_due(wanted);
  }

  [[nodiscard]] uint64_t held_bytes() const override { return watermark_.held().bytes(); }
  [[nodiscard]] std::optional<Instant> highest_held() const override { return watermark_.held().highest(); }

 private:
  void take_event(const v1::Event& event, const v1::Push& push, const std::string& blocked,
                  Strand strand = kNoStrand);
  Dated date_stamped(Instant stamp);
  Dated date_unstamped(Instant happened, bool age_is_known);

  Recorder& recorder_;
  HostId self_;
  EventRules rules_;
  ClockWatch watch_;
  SourceWatch sources_;
  ClientDating by_client_;
  DaemonDating by_daemon_;
  LiveWatermark watermark_;
  std::optional<SharpDating> sharp_;  // for a host that says more of its clock than a skew
};

}  // namespace skewmon::internal
