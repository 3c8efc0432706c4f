// Holds verdicts against the real dates behind the stamps.
#pragma once

#include <string>
#include <vector>

#include "support/scenario.h"

namespace skewmon::internal {

struct TruthCounts {
  int certain = 0;     // `true` and `false` that a real run confirmed
  int doubts = 0;      // `possibly_false` and `inconclusive`
  int violations = 0;  // real runs that failed, each reported in time
  int carried = 0;     // real runs known to have outlived a round that closed by the rule of two skews

  TruthCounts& operator+=(const TruthCounts& other);
};

struct TruthReport {
  std::string fault;  // empty when the verdicts agree with the real trace
  TruthCounts counts;
};

// Checks that no verdict contradicts the real run of its key and round, and that whatever that run decides is
// reported, for certain or as a doubt, by the date at which it does.
//
// Of a verdict it reads `key`, `kind` and `at`. Each key's are in order, and complete up to the frontier.
// The events obey the property's causes. All real dates and constants are multiples of
// a unit of 2ns or more, so that one nanosecond later stands for "just after".
TruthReport check_truth(const Scenario& scenario, const std::vector<Verdict>& verdicts);

}  // namespace skewmon::internal
