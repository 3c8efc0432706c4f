// The gaps in a host's record across which drift does not hold, and so the era of each stamp.
#pragma once

#include <algorithm>
#include <vector>

#include "cluster/skew_history.h"
#include "engine/events/reading.h"

namespace skewmon::internal {

struct Eras {
  // Past this many, the newest are joined, which only unties more events.
  static constexpr size_t kMostBreaks = 64;

  Era first = kNoEra + 1;        // of the stamps before all of `breaks`
  std::vector<Interval> breaks;  // of stamps; those that events can still precede

  // No event to come is stamped at or below `watermark`.
  void add_break(Interval stamps, std::optional<Instant> watermark) {
    first +=
        static_cast<Era>(std::erase_if(breaks, [&](const Interval& gap) { return gap.latest <= watermark; }));
    if (breaks.size() < kMostBreaks) return breaks.push_back(stamps);
    breaks.back() = {std::min(breaks.back().earliest, stamps.earliest),
                     std::max(breaks.back().latest, stamps.latest)};
  }

  [[nodiscard]] Era era_of(Instant stamp) const {
    Era era = first;
    for (const Interval& gap : breaks) {
      if (gap.earliest <= stamp && stamp <= gap.latest) return kNoEra;
      era += gap.latest < stamp ? 1 : 0;
    }
    return era;
  }
};

}  // namespace skewmon::internal
