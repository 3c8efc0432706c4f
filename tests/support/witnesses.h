// Holds an explanation against the constraints of sharper clocks, and against the real dates.
#pragma once

#include "support/scenario.h"

namespace skewmon::internal {

struct WitnessReport {
  std::string fault;            // empty when there is none
  bool is_range_exact = false;  // its duration was compared with the shortest paths, and is theirs
};

// Removes events until an explanation can tell all of them apart.
void remove_lookalikes(Scenario& scenario);

// `earlier` are the verdicts before this one.
WitnessReport check_witnesses(const Scenario& scenario, const Verdict& verdict,
                              std::span<const Verdict> earlier);

}  // namespace skewmon::internal
