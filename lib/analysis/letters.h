// What each letter can do, from which the engine knows the work that it can leave out.
#pragma once

#include <string>
#include <vector>

#include "analysis/verdict_sets.h"
#include "property/property_spec.h"

namespace skewmon::internal {

// Events with one key keep their order. It is a host or, from kFirstSharedLane up, several hosts that the
// property cannot tell apart.
using LaneKey = uint32_t;
inline constexpr LaneKey kFirstSharedLane = 1U << 16U;

// In a set of clocks, stands for the location.
inline constexpr ClockSet kLocationBit = 1;

struct LetterInfo {
  ActionId action = 0;
  HostId host = 0;
  LaneKey lane = 0;
  Duration skew;  // as the host is declared now
  CauseSet cause_in = 0;
  CauseSet effect_in = 0;
  uint32_t behaviour = 0;  // equal for letters that have the same moves
  bool ignorable = false;  // its events change no verdict
  // It only moves between locations that are decided alike, at any date, and commutes with all such letters.
  bool commutes = false;
  // The clocks, and perhaps the location, that depend on nothing earlier from one of its events on.
  ClockSet overwrites = 0;
  Duration lead_time = kLongestDuration;  // no verdict follows from one of its events sooner than this
  ActionName name;
  std::string label;
};

// Throws InputError for `causes` that do not fit the alphabet.
std::vector<LetterInfo> describe_letters(const PropertySpec& spec, const Hosts& hosts, const Machine& machine,
                                         const std::vector<VerdictSets>& sets);

}  // namespace skewmon::internal
