// The way of a sharp run's arrivals: through a proven episode for as long as that lasts, and then through the
// foresight, whose steps it takes in turn with the arbiter's rulings. Its methods are those of Run.
#pragma once

#include <span>
#include <vector>

#include "engine/run/arbiter.h"

namespace skewmon::internal {

class SharpCourse {
 public:
  // Both must outlive this.
  SharpCourse(RunParts& parts, Arbiter& arbiter) : parts_(parts), arbiter_(arbiter) {}

  [[nodiscard]] bool offer(const Arrival& arrival, RunContext& context);
  [[nodiscard]] bool advance(Moment until, RunContext& context);
  [[nodiscard]] bool resume(RunContext& context);
  void replay(std::span<const Arrival> episode, Moment proof_due, Moment rest);

 private:
  [[nodiscard]] Duration lookahead() const { return parts_.property->spec().lookahead; }
  void foresee_anew(std::span<const Arrival> episode);
  // These do one piece of the work in hand. False when none is left.
  bool prove();
  bool proceed(RunContext& context);
  void learn(Instant date, RunContext& context);
  void take_returning(Instant due);

  RunParts& parts_;
  Arbiter& arbiter_;
  Moment known_;  // every arrival that is due by then and the lookahead has been offered
};

}  // namespace skewmon::internal
