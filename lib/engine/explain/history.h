// What a run remembers in order to explain a verdict: an earlier estimate and the events admitted since. An
// event costs an append, and every kEventsPerSnapshot of them a snapshot. Timings are searched for when a
// verdict needs them.
#pragma once

#include <string>
#include <vector>

#include "engine/estimate/estimate.h"

namespace skewmon::internal {

class History {
 public:
  // A run remembers from this many events to twice as many.
  static constexpr size_t kEventsPerSnapshot = 64;

  // The run is in its initial location at `date`, with no event open.
  void restart(Instant date);
  void restart(Estimate& estimate);
  // Call before the estimate admits the event.
  void record(const Event& event, Estimate& estimate);

  // Set while the history starts as restart(date) left it.
  [[nodiscard]] std::optional<Instant> fresh_at() const { return fresh_at_; }
  // The estimate before the first event, and before events()[kEventsPerSnapshot]. False when there is none,
  // as for a run that was too large to remember.
  [[nodiscard]] bool unpack_start(Estimate& estimate) const;
  [[nodiscard]] bool unpack_halfway(Estimate& estimate) const;
  [[nodiscard]] const std::vector<Event>& events() const { return events_; }

  // The estimates may be null.
  void restore(std::optional<Instant> fresh_at, Estimate* start, Estimate* halfway,
               std::vector<Event> events);
  void pack(ByteWriter& out, const Property& property, Instant reference) const;
  void unpack(ByteReader& in, const Property& property, Instant reference);

 private:
  std::optional<Instant> fresh_at_;  // stands in for `start_`
  std::string start_;
  std::string halfway_;
  std::vector<Event> events_;
};

}  // namespace skewmon::internal
