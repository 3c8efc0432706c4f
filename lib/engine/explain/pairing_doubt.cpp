#include "engine/explain/pairing_doubt.h"

#include <algorithm>

namespace skewmon::internal {

bool has_guessed_pairs(const Property& property, const std::vector<const Event*>& events) {
  for (auto first = events.begin(); first != events.end(); ++first) {
    const Event& one = **first;
    const LetterInfo& roles = property.letters()[one.letter];
    for (auto second = first + 1; second != events.end() && (*second)->earliest <= one.latest; ++second) {
      const Event& other = **second;
      const LetterInfo& info = property.letters()[other.letter];
      if (((roles.cause_in & info.cause_in) | (roles.effect_in & info.effect_in)) == 0) continue;
      const bool share_a_clock = clock_name(property, one.letter, one.reading->instance) ==
                                     clock_name(property, other.letter, other.reading->instance) &&
                                 (!info.clock.pool || !other.reading->instance.empty());
      if (!share_a_clock || !other.reading->tie.keeps_order(one.position(), other.position())) return true;
    }
  }
  return false;
}

}  // namespace skewmon::internal
