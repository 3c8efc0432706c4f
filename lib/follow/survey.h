// One look at the files of a log.
#pragma once

#include "follow/neighbourhood.h"
#include "time/now.h"

namespace skewmon::internal {

struct Survey {
  Now now;
  // Nobody has looked for a while, so whole generations may have come and gone.
  bool was_away = false;
  // The look is overdue, if only by a moment.
  bool was_held_up = false;
  std::vector<Sighting> sightings;
};

}  // namespace skewmon::internal
