#include "node/ingest/pending_gaps.h"

#include <algorithm>

namespace skewmon::internal {

void PendingGaps::announce(v1::Gap::Cause cause, Instant from, Instant to, std::string finding) {
  auto known =
      std::find_if(gaps_.begin(), gaps_.end(), [&](const v1::Gap& gap) { return gap.cause() == cause; });
  if (known == gaps_.end()) {
    known = gaps_.insert(known, make_gap(cause, from, to));
  } else {
    if (!known->finding().empty()) finding = known->finding();
    *known =
        make_gap(cause, std::min(from, Instant{known->from_ns()}), std::max(to, Instant{known->to_ns()}));
  }
  known->set_finding(std::move(finding));
}

}  // namespace skewmon::internal
