// The time that a failing rule measures, and the range that the clocks leave it.
#pragma once

#include "engine/explain/trail.h"

namespace skewmon::internal {

struct FailingSpan {
  const Event* from = nullptr;
  const Event* to = nullptr;
  Duration least;
  Duration most;
  Duration bound;
};

// Of a trail that fails. It has no events unless the rule is one bound on one clock, and the trail has both
// the event that reset the clock and the one that came too early or too late. The range holds in every
// timing, failing or not.
FailingSpan failing_span(const Property& property, const Trail& trail);

}  // namespace skewmon::internal
