// A replay: every event brings its stamp, and only stamps move time on. No clock is watched and nothing is
// held.
#pragma once

#include "node/ingest/event_rules.h"
#include "node/ingest/feed.h"
#include "node/ingest/recorder.h"

namespace skewmon::internal {

class ReplayFeed final : public Feed {
 public:
  ReplayFeed(const Stream& stream, Recorder& recorder, const Config& config, HostId self, Now now)
      : stream_(stream),
        recorder_(recorder),
        rules_(config.hosts, self, config.origin),
        started_at_(now.wall) {}

  void configure(const Config& /*config*/) override {}
  bool observe_clock(Now /*now*/, Duration /*due*/) override { return false; }
  void yield_after(Duration /*kept_waiting*/) override {}
  [[nodiscard]] Instant clock() const override { return started_at_; }
  [[nodiscard]] bool is_recovering() const override { return false; }
  [[nodiscard]] Instant present() const override { return stream_.highest_stamp().value_or(Instant{}); }

  PushOutcome take(const v1::Push& push, const std::string& blocked) override;
  void seal(bool /*is_heartbeat*/, std::optional<Instant> /*wanted*/) override { recorder_.flush({}); }
  [[nodiscard]] std::optional<Duration> next_due(std::optional<Instant> /*wanted*/) const override {
    return {};
  }

  [[nodiscard]] uint64_t held_bytes() const override { return 0; }
  [[nodiscard]] std::optional<Instant> highest_held() const override { return {}; }

 private:
  void take_event(const v1::Event& event);

  const Stream& stream_;
  Recorder& recorder_;
  EventRules rules_;
  Instant started_at_;
};

}  // namespace skewmon::internal
