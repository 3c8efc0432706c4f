// What a run remembers in order to explain a verdict: an earlier StateSet and the events admitted since.
// The hot path only appends. Timings are searched for when a verdict needs them.
#pragma once

#include <string>
#include <vector>

#include "engine/estimate/state_set.h"

namespace skewmon::internal {

class History {
 public:
  // A run remembers from this many events to twice as many.
  static constexpr size_t kEventsPerSnapshot = 64;

  // The run is in its initial location at `date`, with no event open.
  void restart(Instant date);
  void restart(StateSet& states);
  // Call before `states` admits the event.
  void record(const Event& event, StateSet& states);

  // False when the run was too large to remember.
  [[nodiscard]] bool load_start(StateSet& states) const;
  [[nodiscard]] const std::vector<Event>& events() const { return events_; }

  void save(ByteWriter& out, const Property& property, Instant reference) const;
  void load(ByteReader& in, const Property& property, Instant reference);

 private:
  std::optional<Instant> fresh_at_;  // stands in for `start_`
  std::string start_;                // empty when the run was too large
  std::string halfway_;              // as `start_`, before events_[kEventsPerSnapshot]
  std::vector<Event> events_;
};

}  // namespace skewmon::internal
