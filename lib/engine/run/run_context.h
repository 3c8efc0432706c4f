#pragma once

#include <functional>
#include <vector>

#include "base/budget.h"
#include "cluster/skew_history.h"
#include "engine/explain/verdict.h"

namespace skewmon::internal {

// What the runs of a property work under, and where their results go.
struct RunContext {
  // Has the same ids as the runs' own, and may be from a later reading of the file.
  const Property* property = nullptr;
  uint32_t max_states = 0;
  std::function<Duration(Instant)> largest_skew;          // of the hosts listened to, around a date
  std::function<Duration(Letter, Interval)> skew_during;  // the largest of the letter's host
  Budget budget = Budget::unlimited();
  std::vector<Verdict> verdicts;  // without property and key, which a run does not know
  uint64_t free_effects = 0;
  Instant not_before{INT64_MIN};              // no event happened before this date
  uint64_t contradiction_count = 0;           // of the property, so far
  std::vector<Contradiction> contradictions;  // those worth telling; as `verdicts`
};

}  // namespace skewmon::internal
