// The way of a run's events where each clock is no more than a skew: through a plain episode for as long as
// that lasts, and then through their pairing to the arbiter. Its methods are those of Run.
#pragma once

#include <span>
#include <vector>

#include "engine/run/arbiter.h"

namespace skewmon::internal {

class BasicCourse {
 public:
  // Both must outlive this.
  BasicCourse(RunParts& parts, Arbiter& arbiter) : parts_(parts), arbiter_(arbiter) {}

  [[nodiscard]] bool offer(const Event& event, bool is_alone, RunContext& context) {
    const bool is_plain =
        parts_.is_plain() ? parts_.estimate.admit_plainly(event) : become_plain(event, context);
    return is_plain || offer_to_zones(event, is_alone, context);
  }
  [[nodiscard]] bool advance(Moment until, RunContext& context);
  [[nodiscard]] bool resume(RunContext& context);
  void replay(std::span<const Event> episode, const RunContext& context);

 private:
  [[nodiscard]] bool has_causes() const { return !parts_.property->spec().causes.empty(); }
  bool become_plain(const Event& event, const RunContext& context);
  void replay_with_zones(std::span<const Event> episode, Instant start, const RunContext& context);
  void leave_plain(Instant now, const RunContext& context);
  bool offer_to_zones(const Event& event, bool is_alone, RunContext& context);
  void admit_deferred(Moment now, bool all);
  // Does one piece of the work in hand. False when none is left.
  bool proceed(RunContext& context);
  void rule(Moment moment, RunContext& context);

  RunParts& parts_;
  Arbiter& arbiter_;
  // The work in hand. There is none between two calls that return true.
  Moment known_;  // every event that can happen by then has been offered
  bool is_pairing_ = false;
  std::vector<Event> ready_;  // to admit, from `admitted_` on
  size_t admitted_ = 0;
};

}  // namespace skewmon::internal
