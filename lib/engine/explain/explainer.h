// Explains one `false`, `possibly_false` or `inconclusive`, with a witness for each outcome that it rests on.
#pragma once

#include "engine/explain/finding.h"
#include "engine/explain/history.h"
#include "engine/explain/timing_search.h"

namespace skewmon::internal {

class Explainer {
 public:
  // Copies what it needs, so the run may move on. `upcoming` are the known events that have not opened; null
  // unless the run is sharp.
  Explainer(const Property& property, const History& history, const std::deque<Event>* upcoming,
            const Finding& finding);

  [[nodiscard]] const Finding& finding() const { return finding_; }
  // False when the budget ran out first.
  [[nodiscard]] bool finish(Budget& budget);
  // Call once, after finish().
  Explanation take_explanation();

 private:
  void add_upcoming(const std::deque<Event>& upcoming);
  void drop_sequel(std::vector<const Event*>& events, const Event* needed);

  const Property& property_;
  Finding finding_;
  std::vector<Event> events_;
  std::vector<uint64_t> upcoming_;  // serials
  Estimate start_;
  Window window_;  // that of `start_`, with the events added
  std::optional<TimingSearch> search_;
  absl::InlinedVector<Outcome, 2> wanted_;  // the first is being searched for
  std::vector<Trail> trails_;
};

}  // namespace skewmon::internal
