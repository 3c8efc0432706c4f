#include "node/ingest/pending_gaps.h"

#include <algorithm>

namespace skewmon::internal {

void PendingGaps::announce(v1::Gap::Cause cause, Instant from, Instant to) {
  const auto known =
      std::find_if(gaps_.begin(), gaps_.end(), [&](const v1::Gap& gap) { return gap.cause() == cause; });
  if (known == gaps_.end()) return gaps_.push_back(make_gap(cause, from, to));
  *known = make_gap(cause, std::min(from, Instant{known->from_ns()}), std::max(to, Instant{known->to_ns()}));
}

}  // namespace skewmon::internal
