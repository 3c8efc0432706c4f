// Some events reach the host through a source: a follower of a log, or a service's exporter. A dead source
// looks like a quiet one, so the host vouches for no time that a source has not covered. When its patience
// with one runs out it goes on, and announces a gap that grows until the source is back.
#pragma once

#include <map>

#include "journal/journal.h"
#include "node/ingest/clock_watch.h"

namespace skewmon::internal {

class SourceWatch {
 public:
  enum class Kind : uint8_t { kClient, kService };
  static constexpr size_t kMostSources = 1024;
  static constexpr size_t kLongestName = 256;

  // Those known before a restart get their whole patience again. The outage has a gap of its own.
  SourceWatch(Journal& journal, PendingGaps& gaps, const ClockWatch& watch);

  // Forgets the sources that are silent. Services are watched only with a `service_silence`.
  void configure(Duration lateness, std::optional<Duration> service_silence);

  // `complete` is on the steady clock. Throws InputError when there is no room for a new client.
  void hear_client(const std::string& name, std::optional<Duration> complete);
  void end_client(const std::string& name);
  // Only a service that has given an event is waited for.
  void hear_service(const std::string& name, Duration received, bool gave_events);

  // Call before the watermark moves.
  void check();
  // Every source that is waited for has passed on all that was written by this date.
  [[nodiscard]] Instant covered_through() const { return watch_.ago(least_complete_.ns, 0); }
  // On the steady clock, when check() will give up on the source that is furthest behind.
  [[nodiscard]] std::optional<Duration> end_of_patience() const { return end_of_patience_; }

 private:
  using Id = std::pair<Kind, std::string>;
  struct State {
    Duration complete;                 // steady
    std::optional<Instant> marked_to;  // while it is silent, the end of its gap so far
  };

  [[nodiscard]] Duration patience(Kind kind) const;
  void hear(const Id& id, std::optional<Duration> complete);
  void mark(const Id& id, State& state);
  void summarise();
  void store();

  Journal& journal_;
  PendingGaps& gaps_;
  const ClockWatch& watch_;
  Duration lateness_;
  std::optional<Duration> service_silence_;
  std::map<Id, State> sources_;
  Duration least_complete_{INT64_MAX};
  std::optional<Duration> end_of_patience_;
  Instant next_mark_ = kLastInstant;  // some silent source's gap must grow once the clock is here
  bool is_restarting_ = true;
};

}  // namespace skewmon::internal
