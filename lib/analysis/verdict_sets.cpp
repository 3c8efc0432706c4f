// Never is the complement of "some future holds", Inev of "some future fails". Each is a search, backwards
// over zones, for a future in which time diverges and a set of locations is visited for ever.
//
// Divergence needs no extra clock. A cycle can be stretched to last for ever exactly when time can pass in
// it and each clock that it bounds from above is also reset in it (Alur and Dill's progress condition).
// Asking for a fixed delay per turn would take as many iterations as that delay fits into the constants.
#include "analysis/verdict_sets.h"

#include <algorithm>
#include <deque>
#include <set>

#include "zone/zone_set.h"

namespace skewmon::internal {
namespace {

// Matrix cells that one analysis may touch: a second or two.
constexpr uint64_t kWorkBudget = 2'000'000'000;

using Configurations = std::vector<ZoneSet>;  // by location
using LocationSet = std::vector<bool>;

struct Arc {
  LocationId from = 0;
  LocationId to = 0;
  ClockSet reset = 0;
  Guard guard;  // includes the invariant of `from`

  friend auto operator<=>(const Arc&, const Arc&) = default;
};

// Splits arcs by the strongly connected component that they lie in, and drops those between components.
std::vector<std::vector<Arc>> cycles_of(const std::vector<Arc>& arcs, size_t locations) {
  std::vector<std::vector<LocationId>> forward(locations);
  std::vector<std::vector<LocationId>> backward(locations);
  for (const Arc& arc : arcs) {
    forward[arc.from].push_back(arc.to);
    backward[arc.to].push_back(arc.from);
  }
  constexpr size_t kUnseen = SIZE_MAX;
  std::vector<size_t> component;
  std::vector<LocationId> finished;
  const auto visit = [&](const auto& self, const auto& graph, LocationId at, size_t mark) -> void {
    if (component[at] != kUnseen) return;
    component[at] = mark;
    for (const LocationId next : graph[at]) self(self, graph, next, mark);
    finished.push_back(at);
  };
  component.assign(locations, kUnseen);
  for (LocationId at = 0; at < locations; ++at) visit(visit, forward, at, 0);
  const std::vector<LocationId> order(finished.rbegin(), finished.rend());
  component.assign(locations, kUnseen);
  for (const LocationId at : order) visit(visit, backward, at, at);

  std::vector<std::vector<Arc>> cycles(locations);
  for (const Arc& arc : arcs) {
    if (component[arc.from] == component[arc.to]) cycles[component[arc.from]].push_back(arc);
  }
  std::erase_if(cycles, [](const std::vector<Arc>& cycle) { return cycle.empty(); });
  return cycles;
}

class FutureSearch {
 public:
  FutureSearch(const Machine& machine, Future future) : machine_(machine), future_(future) {
    std::set<Arc> distinct;
    for (LocationId from = 0; from < locations(); ++from) {
      for (const std::vector<Move>& choice : machine.choices(from)) {
        for (const Move& move : choice) {
          Zone open = everything();
          if (open.constrain(move.guard) && open.constrain(machine.invariant(from))) {
            distinct.insert({from, move.target, move.reset, open.guard()});
          }
        }
      }
    }
    arcs_.assign(distinct.begin(), distinct.end());
  }

  // Where some future visits `goal` infinitely often or, with `for_good`, ends up in it.
  Configurations with_future_in(const LocationSet& goal, bool for_good) {
    Configurations found(locations());
    for (LocationId at = 0; at < locations(); ++at) {
      const bool can_rest = is_sink(at) || future_ == Future::kAny;
      if (machine_.invariant(at).empty() ? can_rest && goal[at] : goal[machine_.deadline_target(at)]) {
        found[at].add(everything());
      }
    }
    close_backward(found, arcs_);

    std::vector<Arc> repeatable = arcs_;
    std::erase_if(repeatable, [&](const Arc& arc) { return for_good && !(goal[arc.from] && goal[arc.to]); });
    for (const std::vector<Arc>& cycle : divergent_cycles(repeatable)) {
      const auto in_goal = [&](const Arc& arc) { return goal[arc.from]; };
      const auto is_known = [&](const Arc& arc) { return found[arc.from].covers(everything()); };
      if (std::none_of(cycle.begin(), cycle.end(), in_goal) ||
          std::all_of(cycle.begin(), cycle.end(), is_known)) {
        continue;
      }
      const Configurations repeating = can_repeat(cycle, goal);
      for (LocationId at = 0; at < locations(); ++at) {
        for (const Zone& zone : repeating[at]) found[at].add(zone);
      }
    }
    close_backward(found, arcs_);
    return found;
  }

 private:
  [[nodiscard]] LocationId locations() const { return machine_.location_count(); }
  [[nodiscard]] Zone everything() const { return Zone::everything(machine_.zone_size()); }

  void spend(uint64_t zone_operations) {
    work_ += zone_operations * (16 + uint64_t{machine_.zone_size()} * machine_.zone_size());
    if (work_ > kWorkBudget) throw std::length_error("the analysis is too long");
  }

  // The valuations that reach `zone` by a delay and then the arc.
  std::optional<Zone> before(const Arc& arc, Zone zone) {
    spend(4 + arc.guard.size());
    for (ClockId clock = 1; clock < zone.size(); ++clock) {
      if (!contains(arc.reset, clock)) continue;
      if (!zone.constrain(Constraint{clock, 0, Bound::at_most(0)})) return std::nullopt;
      zone.forget(clock);
    }
    if (!zone.constrain(arc.guard)) return std::nullopt;
    zone.rewind();
    return zone;
  }

  // Adds every configuration that can reach `set` along `arcs`.
  void close_backward(Configurations& set, const std::vector<Arc>& arcs) {
    std::vector<std::vector<const Arc*>> into(locations());
    for (const Arc& arc : arcs) into[arc.to].push_back(&arc);
    spend(locations() + arcs.size());
    std::deque<std::pair<LocationId, Zone>> waiting;
    for (LocationId at = 0; at < locations(); ++at) {
      for (const Zone& zone : set[at]) waiting.emplace_back(at, zone);
    }
    for (; !waiting.empty(); waiting.pop_front()) {
      const auto& [at, zone] = waiting.front();
      spend(set[at].size());
      if (std::find(set[at].begin(), set[at].end(), zone) == set[at].end()) continue;  // a larger one came
      for (const Arc* arc : into[at]) {
        const std::optional<Zone> earlier = before(*arc, zone);
        spend(set[arc->from].size());
        if (earlier && set[arc->from].add(*earlier)) waiting.emplace_back(arc->from, *earlier);
      }
    }
    for (ZoneSet& zones : set) {
      spend(zones.size() * zones.size() * machine_.zone_size());
      zones.merge();
    }
  }

  // The components of `arcs`, less the arcs that bound a clock which their component never resets.
  std::vector<std::vector<Arc>> divergent_cycles(const std::vector<Arc>& arcs) {
    std::vector<std::vector<Arc>> result;
    std::vector<std::vector<Arc>> waiting = cycles_of(arcs, locations());
    while (!waiting.empty()) {
      std::vector<Arc> cycle = std::move(waiting.back());
      waiting.pop_back();
      spend(locations() + cycle.size());
      ClockSet reset = 0;
      for (const Arc& arc : cycle) reset |= arc.reset;
      const size_t dropped = std::erase_if(cycle, [&](const Arc& arc) {
        return std::any_of(arc.guard.begin(), arc.guard.end(),
                           [&](const Constraint& c) { return c.right == 0 && !contains(reset, c.left); });
      });
      if (dropped == 0) {
        result.push_back(std::move(cycle));
      } else {
        for (std::vector<Arc>& part : cycles_of(cycle, locations())) waiting.push_back(std::move(part));
      }
    }
    return result;
  }

  template <typename Predicate>
  Configurations before_some(const std::vector<Arc>& arcs, const Configurations& set, Predicate wanted) {
    Configurations result(locations());
    for (const Arc& arc : arcs) {
      if (!wanted(arc)) continue;
      for (const Zone& zone : set[arc.to]) {
        if (const std::optional<Zone> earlier = before(arc, zone)) result[arc.from].add(*earlier);
      }
    }
    return result;
  }

  [[nodiscard]] Configurations before_delay(const Configurations& set) const {
    Configurations result(locations());
    for (LocationId at = 0; at < locations(); ++at) {
      for (Zone zone : set[at]) {
        if (zone.rewind_strictly()) result[at].add(zone);
      }
    }
    return result;
  }

  // Where the clock is about to be reset, or to pass every constant that it is compared with.
  Configurations before_progress(const std::vector<Arc>& cycle, const Configurations& set, ClockId clock) {
    Configurations result =
        before_some(cycle, set, [&](const Arc& arc) { return contains(arc.reset, clock); });
    for (LocationId at = 0; at < locations(); ++at) {
      for (Zone zone : set[at]) {
        if (!zone.constrain(Constraint{0, clock, Bound::below(-machine_.ceiling(clock) - 1)})) continue;
        zone.rewind();
        result[at].add(zone);
      }
    }
    return result;
  }

  // Where a run can stay on `cycle` for ever, visit `goal` infinitely often, and let time diverge: the
  // greatest set from which each of these duties can be done once more without leaving it.
  Configurations can_repeat(const std::vector<Arc>& cycle, const LocationSet& goal) {
    Configurations set(locations());
    ClockSet bounded = 0;
    for (const Arc& arc : cycle) {
      if (Zone inside = everything(); inside.constrain(machine_.invariant(arc.from)))
        set[arc.from].add(inside);
      for (const Constraint& constraint : arc.guard) bounded |= only(constraint.left);
    }
    const auto narrow_to = [&](Configurations next) {
      close_backward(next, cycle);
      set = std::move(next);
    };
    for (bool stable = false; !stable;) {
      const Configurations previous = set;
      narrow_to(before_some(cycle, set, [&](const Arc& arc) { return goal[arc.from]; }));
      narrow_to(before_delay(set));
      for (ClockId clock = 1; clock < machine_.zone_size(); ++clock) {
        if (contains(bounded, clock)) narrow_to(before_progress(cycle, set, clock));
      }
      stable = true;
      for (LocationId at = 0; stable && at < locations(); ++at) {
        spend(set[at].size() * previous[at].size() * machine_.zone_size() * machine_.zone_size());
        stable = set[at].covers(previous[at]);
      }
    }
    return set;
  }

  const Machine& machine_;
  Future future_;
  std::vector<Arc> arcs_;
  uint64_t work_ = 0;
};

std::vector<Guard> guards_of(ZoneSet zones) {
  zones.merge();
  std::vector<Guard> guards;
  for (const Zone& zone : zones) guards.push_back(zone.guard());
  return guards;
}

}  // namespace

std::vector<VerdictSets> compute_verdict_sets(const Automaton& automaton, const Machine& machine) {
  LocationSet accepting;
  for (const Location& location : automaton.locations) accepting.push_back(location.accepting);
  LocationSet rejecting = accepting;
  rejecting.flip();

  const bool stay = automaton.acceptance == Acceptance::kStay;
  FutureSearch search(machine, automaton.future);
  const Configurations can_hold = search.with_future_in(accepting, stay);
  const Configurations can_fail = search.with_future_in(rejecting, !stay);

  std::vector<VerdictSets> by_location;
  for (LocationId at = 0; at < machine.location_count(); ++at) {
    ZoneSet inevitable(Zone::everything(machine.zone_size()));
    ZoneSet never = inevitable;
    inevitable.subtract(can_fail[at]);
    never.subtract(can_hold[at]);
    ZoneSet undecided;
    for (const Zone& holding : can_hold[at]) {
      for (Zone failing : can_fail[at]) {
        if (failing.intersect(holding)) undecided.add(failing);
      }
      if (undecided.size() > ZoneSet::kMostPieces) throw std::length_error("too many zones");
    }
    by_location.push_back({guards_of(inevitable), guards_of(never), guards_of(undecided)});
  }
  return by_location;
}

}  // namespace skewmon::internal
