// The over-approximation that a StateSet falls back on past its budget. While events stay open, any of
// their letters may occur any number of times in any order, and all that is known of a clock is that it was
// reset no earlier than in the oldest state. That only adds configurations, so `true` and `false` stay
// sound, and it takes one zone a location.
#include <algorithm>

#include "engine/estimate/state_set.h"

namespace skewmon::internal {

void StateSet::blur() {
  const Machine& machine = property_->machine();
  Blur blur{{},
            std::vector(machine.zone_size(), Bound::at_most((axis_.base - now_.instant()).ns)),
            std::vector(machine.location_count(), false)};
  // Entries that stood until now are part of what is approximated.
  Entries due = certain_;
  for (const State& state : states_) {
    if (!state.is_live(now_)) continue;
    blur.reached[state.location] = true;
    for (ClockId clock = 1; clock < machine.zone_size(); ++clock) {
      if (!contains(machine.live_clocks(state.location), clock)) continue;
      blur.oldest[clock] = std::max(blur.oldest[clock], state.zone.bound(clock, axis_.clock));
    }
    if (state.entries.inevitable <= now_) due.inevitable = state.entries.inevitable;
    if (state.entries.never <= now_) due = {due.inevitable, state.entries.never, state.entries.failure};
  }
  window_.trim(now_);
  for (size_t lane = 0; lane < window_.lane_count(); ++lane) {
    for (const Window::Slot& slot : window_.slots(lane)) blur.letters.push_back(slot.event.letter);
  }
  std::sort(blur.letters.begin(), blur.letters.end());
  blur.letters.erase(std::unique(blur.letters.begin(), blur.letters.end()), blur.letters.end());
  if (blur.letters.empty()) return;

  clear_states();
  certain_ = due;
  blur_ = std::move(blur);
  spread_blur();
}

void StateSet::spread_blur() {
  const Machine& machine = property_->machine();
  Zone anything = Zone::everything(axis_.clock + 1);
  Guard known{axis_.from(now_)};
  for (ClockId clock = 1; clock < machine.zone_size(); ++clock)
    known.push_back({clock, axis_.clock, blur_.oldest[clock]});
  if (!anything.constrain(known)) return;

  states_.clear();
  begin_generation();
  outlook_ = {};
  std::vector<std::pair<LocationId, Failure>> waiting;
  for (LocationId at = 0; at < machine.location_count(); ++at) {
    if (blur_.reached[at]) waiting.emplace_back(at, Failure{at});
  }
  while (!waiting.empty()) {
    const auto [at, arrival] = waiting.back();
    waiting.pop_back();
    note_entries(certain_, anything, at, arrival);
    Zone zone = anything;
    settle(Cut{}, at, zone);
    for (const Letter letter : blur_.letters) {
      const std::vector<Move>& moves = machine.moves(at, letter);
      for (uint32_t index = 0; index < moves.size(); ++index) {
        if (blur_.reached[moves[index].target]) continue;
        blur_.reached[moves[index].target] = true;
        waiting.emplace_back(moves[index].target, Failure{at, letter, index});
      }
    }
  }
}

void StateSet::sharpen() {
  now_ = blur_end();
  Guard no_later_reset{axis_.from(now_)};
  for (ClockId clock = 1; clock < axis_.clock; ++clock) {
    no_later_reset.push_back({axis_.clock, clock, Bound::at_most((now_.instant() - axis_.base).ns)});
  }
  reseed(std::move(states_), no_later_reset);
}

}  // namespace skewmon::internal
