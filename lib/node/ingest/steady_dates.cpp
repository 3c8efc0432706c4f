#include "node/ingest/steady_dates.h"

#include <algorithm>

namespace skewmon::internal {

Duration SteadyDates::observe(Now now, Instant highest) {
  const Instant least = origin_of(now);
  const Instant most = least + now.noise;
  if (now.wall < highest) floor_ = std::max(floor_, highest);
  if (least <= most_ && most >= least_) {
    least_ = std::max(least_, least);
    most_ = std::min(most_, most);
    return {};
  }
  const Duration step = least > most_ ? least - most_ : most - least_;
  if (step < Duration{}) floor_ = std::max(floor_, last_given_);
  least_ = least;
  most_ = most;
  return step;
}

SteadyDates::Date SteadyDates::date(Duration steady) {
  const Instant shown = least_ + steady;
  last_given_ = std::max(last_given_, shown);
  return {shown, std::max(shown, floor_)};
}

}  // namespace skewmon::internal
