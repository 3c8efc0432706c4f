// Moves a live host's watermark along, `lateness` behind its clock and its sources, and holds each event
// until no earlier one can come.
#pragma once

#include "node/ingest/clock_watch.h"
#include "node/ingest/held_events.h"
#include "node/ingest/recorder.h"
#include "node/ingest/source_watch.h"

namespace skewmon::internal {

class LiveWatermark {
 public:
  // Takes up what was promised and held before a restart. `host` must outlive this.
  LiveWatermark(Journal& journal, const Stream& stream, const Host& host, Recorder& recorder,
                const ClockWatch& watch, const SourceWatch& sources);

  void set_lateness(Duration lateness) { lateness_ = lateness; }
  // Exporters give up on a daemon that is not there, so what they deliver of earlier times is not all.
  void set_has_receiver(bool has_receiver) { has_receiver_ = has_receiver; }
  [[nodiscard]] Duration lateness() const { return lateness_; }
  // If not, events go straight into the record.
  [[nodiscard]] bool holds_events() const { return lateness_ != Duration{} || held_.first(); }
  [[nodiscard]] const HeldEvents& held() const { return held_; }
  void add(const BatchEvent& event) { holds_events() ? held_.add(event) : recorder_.add(event); }
  // Busy clients hold the watermark for as long as they stay busy. After this call it trails an event that
  // they have delivered, by `lateness`, all the same.
  void follow(Instant delivered) { followed_ = std::max(followed_, std::optional(delivered)); }

  // As those of Intake.
  void seal(bool is_heartbeat, std::optional<Instant> wanted);
  [[nodiscard]] std::optional<Duration> next_due(std::optional<Instant> wanted) const;

 private:
  void promise(Instant watermark);
  [[nodiscard]] Instant coming_start() const;

  Recorder& recorder_;
  const ClockWatch& watch_;
  const SourceWatch& sources_;
  Duration lateness_;
  bool has_receiver_ = false;
  HeldEvents held_;
  std::optional<Instant> followed_;
};

}  // namespace skewmon::internal
