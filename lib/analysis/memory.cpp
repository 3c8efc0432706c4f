#include "analysis/memory.h"

#include <algorithm>

#include "zone/zone.h"

namespace skewmon::internal {
namespace {

std::vector<bool> expiring_locations(const Automaton& automaton, const Machine& machine,
                                     const std::vector<VerdictSets>& sets) {
  const LocationId initial = automaton.initial;
  std::vector<bool> expires(machine.location_count());
  if (machine.live_clocks(initial) != 0 || sets[initial].undecided.empty()) return expires;
  Zone old = Zone::everything(machine.zone_size());
  for (ClockId clock = 1; clock < old.size(); ++clock) {
    if (!old.constrain(Constraint{0, clock, Bound::below(-machine.ceiling(clock))})) return expires;
  }
  for (LocationId at = kViolated + 1; at < machine.location_count(); ++at) {
    bool alike = machine.invariant(at).empty() && !sets[at].decides() &&
                 automaton.locations[at].accepting == automaton.locations[initial].accepting;
    for (Letter letter = 0; alike && letter < machine.alphabet().size(); ++letter) {
      const Move& fresh = machine.moves(initial, letter).front();
      const ClockSet matter = machine.live_clocks(fresh.target);
      for (const Move& move : machine.moves(at, letter)) {
        if (!Zone(old).constrain(move.guard)) continue;
        const bool stays = move.target == at && (move.reset & machine.live_clocks(at)) == 0;
        alike &= (stays && fresh.target == initial) ||
                 (move.target == fresh.target && (matter & ~move.reset) == 0);
      }
    }
    expires[at] = alike;
  }
  return expires;
}

}  // namespace

Memory::Memory(const PropertySpec& spec, const Machine& machine, const std::vector<VerdictSets>& sets)
    : expires_(expiring_locations(spec.automaton, machine, sets)),
      looks_back_from_episode_(spec.automaton.fails_on_its_own ||
                               (spec.rearm && is_bounded(machine, spec.automaton.initial))),
      looks_back_from_verdict_(spec.automaton.fails_on_recent_events) {
  for (ClockId clock = 1; clock < machine.zone_size(); ++clock)
    longest_bound_.ns = std::max(longest_bound_.ns, machine.ceiling(clock));
}

// True when, left alone, every location ends its round or expires, and only a letter that a fresh run would
// also react to can prolong that.
bool Memory::is_bounded(const Machine& machine, LocationId initial) const {
  for (LocationId at = kViolated + 1; at < machine.location_count(); ++at) {
    if (machine.invariant(at).empty() && !expires(at)) return false;
    for (Letter letter = 0; at != initial && letter < machine.alphabet().size(); ++letter) {
      const bool reacts = machine.moves(initial, letter).front().target != initial;
      for (const Move& move : machine.moves(at, letter)) {
        if (!reacts && (move.reset & machine.live_clocks(move.target)) != 0) return false;
      }
    }
  }
  return true;
}

std::optional<Instant> Memory::horizon(Instant since, Instant at, Duration largest_skew) const {
  // Two dates can be out of order by twice the skew.
  const Duration reach = longest_bound_ + 2 * largest_skew;
  std::optional<Instant> horizon;
  if (looks_back_from_episode_) horizon = since - reach;
  if (looks_back_from_verdict_) horizon = std::max(horizon, std::optional(at - 2 * reach));
  return horizon;
}

}  // namespace skewmon::internal
