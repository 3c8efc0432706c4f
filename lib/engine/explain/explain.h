#pragma once

#include "engine/explain/history.h"

namespace skewmon::internal {

// What a run knows of a verdict as it reports it.
struct Finding {
  VerdictKind kind = VerdictKind::kPending;
  Moment round_start;
  Moment moment;
  std::optional<Failure> failure;  // set when some timing fails
  bool some_hold = false;
  bool approximate = false;
};

// For `false`, `possibly_false` and `inconclusive`.
Explanation explain(const Property& property, const History& history, const Finding& finding);

}  // namespace skewmon::internal
