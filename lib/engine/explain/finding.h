#pragma once

#include "engine/estimate/outlook.h"
#include "engine/explain/verdict.h"

namespace skewmon::internal {

// What a run knows of a verdict as it reports it.
struct Finding {
  VerdictKind kind = VerdictKind::kPending;
  Moment round_start;
  Moment moment;
  Instant since;                   // as Verdict::since
  std::optional<Failure> failure;  // set when some timing fails
  bool some_hold = false;
  bool approximate = false;
  ClockBasis clocks;
};

}  // namespace skewmon::internal
