// Looks for generations that came and went unseen, under names that custom does not give to rotations.
#pragma once

#include "follow/generations.h"
#include "follow/survey.h"

namespace skewmon::internal {

// New files that the survey has not sighted.
struct Suspects {
  std::vector<Sighting> named_alike;  // like a known rotation of the log, but for their numbers
  std::vector<Sighting> doubtful;     // they may as well be something else
};

Suspects find_suspects(Generations& generations, Neighbourhood& neighbourhood, const Survey& survey);

}  // namespace skewmon::internal
