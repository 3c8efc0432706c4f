// Shows, with no set of states, how long a few events of a sharp property stay undecided. Shortest paths
// through their intervals, order, causes and drift bound the time between any two, and so every clock that a
// guard reads. Where all timings take the same moves, one walk through the automaton stands for them all.
#pragma once

#include <span>

#include "engine/events/arrival.h"

namespace skewmon::internal {

inline constexpr size_t kLongestProvenEpisode = 12;

struct EpisodeProof {
  // No timing is decided before this moment. Always, when nothing could be shown.
  Moment quiet_end = Moment::always();
  Moment rest = Moment::never();  // as Outlook::rest
  LocationId location = 0;        // after the events that the walk got through
  Moment deadline = Moment::never();
};

// From the initial location, whose clocks are not read. Events that open after `known` are not relied on.
EpisodeProof prove_episode(const Property& property, std::span<const Arrival> episode, Moment known);

}  // namespace skewmon::internal
