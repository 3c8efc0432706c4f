// What each letter can do, from which the engine knows the work that it can leave out.
#pragma once

#include <string>
#include <vector>

#include "analysis/verdict_sets.h"
#include "property/property_spec.h"

namespace skewmon::internal {

// Events with one key keep their order. It is a host; or, from kFirstSharedLane up, several hosts that the
// property cannot tell apart; or, from kFirstGivenLane up, some events of a host that does not order them
// all.
using LaneKey = uint32_t;
inline constexpr LaneKey kFirstSharedLane = 1U << 16U;
inline constexpr LaneKey kFirstGivenLane = 1U << 31U;

// In a set of clocks, stands for the location.
inline constexpr ClockSet kLocationBit = 1;

struct LetterInfo {
  ActionId action = 0;
  HostId host = 0;
  LaneKey lane = 0;
  Duration skew;  // as the host is declared now
  CauseSet cause_in = 0;
  CauseSet effect_in = 0;
  CauseSet cause_abroad = 0;      // those of `cause_in` that have an effect on another host
  uint32_t behaviour = 0;         // equal for letters that have the same moves
  bool inert = false;             // its events change nothing in the automaton that any future could show
  bool could_be_ignored = false;  // nor do they open a key, or have causes or effects
  bool ignorable = false;  // nor does their clock make them narrow other dates, so they change no verdict
  // It only moves between locations that are decided alike, at any date, and commutes with all such letters.
  bool commutes = false;
  // The clocks, and perhaps the location, that depend on nothing earlier from one of its events on.
  ClockSet overwrites = 0;
  Duration lead_time = kLongestDuration;  // no verdict follows from one of its events sooner than this
  ClockModel clock;
  ActionName name;
  std::string label;
};

// Whether the property needs more of its events than their hosts' skews and order.
bool is_sharp(const PropertySpec& spec, const std::vector<LetterInfo>& letters);

// Throws InputError for `causes` that do not fit the alphabet.
std::vector<LetterInfo> describe_letters(const PropertySpec& spec, const Hosts& hosts, const Machine& machine,
                                         const std::vector<VerdictSets>& sets);

}  // namespace skewmon::internal
