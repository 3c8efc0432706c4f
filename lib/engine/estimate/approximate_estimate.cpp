#include "engine/estimate/approximate_estimate.h"

#include <algorithm>

#include "base/invariant.h"
#include "engine/estimate/successor.h"

namespace skewmon::internal {

void ApproximateEstimate::widen() {
  const Machine& machine = property().machine();
  const DateAxis& axis = set().axis();
  known_ = {{},
            std::vector(machine.zone_size(), Bound::at_most((axis.base - now().instant()).ns)),
            std::vector(machine.location_count(), false)};
  // Entries that stood until now are part of what is approximated.
  Entries due = set().certain();
  for (const State& state : set().states()) {
    if (!state.is_live(now())) continue;
    known_.reached[state.location] = true;
    for (ClockId clock = 1; clock < machine.zone_size(); ++clock) {
      if (!contains(machine.live_clocks(state.location), clock)) continue;
      known_.oldest[clock] = std::max(known_.oldest[clock], state.zone.bound(clock, axis.clock));
    }
    due.keep_earliest(state.entries, now());
  }
  window().trim(now());
  std::vector<Letter>& letters = known_.letters;
  for (size_t lane = 0; lane < window().lane_count(); ++lane) {
    for (const Window::Slot& slot : window().slots(lane)) letters.push_back(slot.event.letter);
  }
  std::sort(letters.begin(), letters.end());
  letters.erase(std::unique(letters.begin(), letters.end()), letters.end());
  SKEWMON_INVARIANT(!letters.empty());
  set().clear();
  set().certain() = due;
  spread();
}

void ApproximateEstimate::restart() {
  const LocationId initial = property().automaton().initial;
  Zone zone = Zone::zero(set().axis().clock + 1);
  zone.elapse();
  set().insert({}, initial, zone);
  widen();
}

void ApproximateEstimate::carry_on() {
  std::erase_if(set().states(), [&](const State& state) { return !state.is_live(now()); });
  for (State& state : set().states()) state.entries = {};
  set().certain() = {};
  widen();
}

void ApproximateEstimate::move_to(Moment now) {
  const Instant base = set().axis().base;
  set().move_to(now);
  window().trim(now);
  if (set().axis().base != base) std::fill(known_.oldest.begin(), known_.oldest.end(), Bound::none());
}

void ApproximateEstimate::admit(const Event& event) {
  if (std::find(known_.letters.begin(), known_.letters.end(), event.letter) != known_.letters.end()) return;
  known_.letters.push_back(event.letter);
  spread();
}

void ApproximateEstimate::spread() {
  const Machine& machine = property().machine();
  const DateAxis& axis = set().axis();
  Zone anything = Zone::everything(axis.clock + 1);
  Guard bounds{axis.from(now())};
  for (ClockId clock = 1; clock < machine.zone_size(); ++clock)
    bounds.push_back({clock, axis.clock, known_.oldest[clock]});
  if (!anything.constrain(bounds)) return;

  const Entries due = set().certain();
  set().clear();
  set().certain() = due;
  std::vector<std::pair<LocationId, Failure>> waiting;
  for (LocationId at = 0; at < machine.location_count(); ++at) {
    if (known_.reached[at]) waiting.emplace_back(at, Failure{at});
  }
  while (!waiting.empty()) {
    const LocationId at = waiting.back().first;
    set().note_entries(set().certain(), anything, at, waiting.back().second);
    waiting.pop_back();
    Zone zone = anything;
    for_each_undecided<DenseTime>(property(), at, zone, [&](Zone& undecided) {
      forget_the_irrelevant(undecided, machine, at, [&](const Zone& piece) { set().insert({}, at, piece); });
    });
    for (const Letter letter : known_.letters) {
      const std::vector<Move>& moves = machine.moves(at, letter);
      for (uint32_t index = 0; index < moves.size(); ++index) {
        if (known_.reached[moves[index].target]) continue;
        known_.reached[moves[index].target] = true;
        waiting.emplace_back(moves[index].target, Failure{at, letter, index});
      }
    }
  }
}

void ApproximateEstimate::refresh_outlook() {
  set().refresh_outlook();
  set().outlook().rest = Moment::never();
}

void ApproximateEstimate::pack(ByteWriter& out) {
  set().compact();
  set().pack(out, false);
  out.natural(known_.letters.size());
  for (const Letter letter : known_.letters) out.natural(letter);
  for (const Bound oldest : known_.oldest) out.near(oldest.raw(), 0);
  for (const bool reached : known_.reached) out.flag(reached);
}

void ApproximateEstimate::unpack(ByteReader& in) {
  set().unpack(in, false);
  known_.letters.resize(in.count());
  for (Letter& letter : known_.letters) letter = in.below(property().letters().size());
  known_.oldest.resize(property().machine().zone_size());
  for (Bound& oldest : known_.oldest) oldest = Bound::from_raw(in.near(0));
  known_.reached.resize(property().machine().location_count());
  for (auto&& reached : known_.reached) reached = in.flag();
}

}  // namespace skewmon::internal
