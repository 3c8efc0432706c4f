// The first round of a run under sharper clocks, kept naive on purpose. Whenever another event is known it
// starts again from the origin, with a date for each event and a bound for each pair, and tries every order.
// It is for a handful of events, and for drifts whose products are whole.
#pragma once

#include "support/scenario.h"

namespace skewmon::internal {

struct Modelled {
  std::vector<Brief> verdicts;
  std::optional<Instant> contradicted;  // it stopped at this date, as the known events had no timing
  // It stopped at this date, as the monitor may put the key to rest at another moment than the model would.
  std::optional<Instant> unclear;
};

Modelled model_first_round(const Scenario& scenario, const std::string& key);
// The key's verdicts from before the model stopped.
std::vector<Brief> comparable(const std::vector<Verdict>& verdicts, const std::string& key,
                              const Modelled& modelled);

}  // namespace skewmon::internal
