// Gaps in this host's record that are not yet in its stream. Those of one cause merge into one.
#pragma once

#include <string>
#include <vector>

#include "link/batch.h"

namespace skewmon::internal {

class PendingGaps {
 public:
  void announce(v1::Gap::Cause cause, Instant from, Instant to, std::string finding = {});
  // Leaves none.
  std::vector<v1::Gap> take() { return std::exchange(gaps_, {}); }

 private:
  std::vector<v1::Gap> gaps_;
};

}  // namespace skewmon::internal
