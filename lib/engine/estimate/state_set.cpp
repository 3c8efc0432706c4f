#include "engine/estimate/state_set.h"

#include <algorithm>

namespace skewmon::internal {
namespace {

// Up to this many states, a scan beats any bookkeeping.
constexpr size_t kFewStates = 8;
// Zone comparisons allowed to one generation, per state of the budget.
constexpr uint64_t kComparisonsPerState = 64;
constexpr Duration kBaseStep{int64_t{1} << 56};

void keep_earliest(Entries& entries, const Entries& other, Moment limit) {
  if (other.inevitable <= limit) entries.inevitable = std::min(entries.inevitable, other.inevitable);
  if (other.never <= limit && other.never < entries.never) {
    entries.never = other.never;
    entries.failure = other.failure;
  }
}

}  // namespace

StateSet::StateSet(const Property& property)
    : property_(&property), axis_{property.date_clock(), {}}, window_(property) {}

void StateSet::start(Instant date) {
  window_.clear();
  restart(Moment::at(date));
}

void StateSet::restart(Moment from) {
  clear_states();
  now_ = from;
  axis_.base = from.instant();
  window_.trim(from);
  if (window_.closes() < from) window_.clear();

  uint64_t cuts = 1;
  for (size_t lane = 0; lane < window_.lane_count() && cuts <= UINT32_MAX; ++lane) {
    cuts *= window_.slots(lane).size() + 1;
  }
  const Zone zero = Zone::zero(axis_.clock + 1);
  if (cuts > property_->spec().max_states || window_.lane_count() > kMostLanes) {
    seed(Cut{}, zero);
    return blur();
  }
  Cut cut{};
  for (uint64_t number = 0; number < cuts; ++number) {
    uint64_t digits = number;
    for (size_t lane = 0; lane < window_.lane_count(); ++lane) {
      cut[lane] = window_.first(lane) + static_cast<uint32_t>(digits % (window_.slots(lane).size() + 1));
      digits /= window_.slots(lane).size() + 1;
    }
    bool causes_first = true;
    for (size_t lane = 0; lane < window_.lane_count() && !property_->spec().causes.empty(); ++lane) {
      const auto taken = window_.slots(lane).begin();
      causes_first &= std::all_of(taken, taken + (cut[lane] - window_.first(lane)),
                                  [&](const Window::Slot& slot) { return Window::has_causes(cut, slot); });
    }
    if (causes_first) seed(cut, zero);
  }
  expand_generation();
}

void StateSet::carry_on(Moment from) {
  now_ = from;
  compact();
  const bool was_blurred = is_blurred();
  reseed(std::move(states_), {axis_.from(from)});
  if (was_blurred) blur();
}

void StateSet::suspend() {
  clear_states();
  suspended_ = true;
}

void StateSet::move_to(Moment now) {
  now_ = now;
  const bool closed = window_.closes() < now;
  const bool far = now.instant() - axis_.base > 2 * kBaseStep;
  if (window_.lane_count() == 0 && states_.size() == 1 && !far) return;
  if (closed || far || states_.size() >= compact_at_ || is_blurred()) compact();
  if (closed && window_.lane_count() > 0) {
    window_.clear();
    tip_from_ = {};
    for (State& state : states_) state.cut = {};
  }
  while (now.instant() - axis_.base > 2 * kBaseStep) move_base();
}

void StateSet::admit(const Event& event) {
  const size_t lane = window_.add(event);
  if (suspended_) return;
  if (is_blurred()) {
    if (std::find(blur_.letters.begin(), blur_.letters.end(), event.letter) != blur_.letters.end()) return;
    blur_.letters.push_back(event.letter);
    return spread_blur();
  }
  if (lane >= kMostLanes) return blur();

  const Moment latest = Moment::at(event.latest);
  outlook_.undecided_end = std::min(outlook_.undecided_end, latest);
  outlook_.rest = latest;
  outlook_.exact = false;
  begin_generation();
  const Window::Slot& slot = window_.slots(lane).back();
  for (size_t source = tip_from_[lane]; source < generation_ && !over_budget(); ++source) {
    State& state = states_[source];
    if (state.cut[lane] + 1 != window_.tip(lane) || !state.is_live(now_)) continue;
    state.limit = std::min(state.limit, latest);
    take(source, lane, slot);
  }
  tip_from_[lane] = generation_;
  expand_generation();
}

bool StateSet::admit_alone(const Event& event) {
  const Moment over = Moment::after(event.latest);
  const auto is_quiet = [&](const State& state) {
    return std::min({state.entries.inevitable, state.entries.never, state.end}) > over;
  };
  if (states_.size() != 1 || window_.lane_count() != 0 || !is_quiet(states_[0])) return false;
  State next{{}, states_[0].location, states_[0].zone, Moment::never(), {}, {}};
  if (!next.zone.constrain(axis_.from(Moment::at(event.earliest))) ||
      !next.zone.constrain(axis_.through(Moment::at(event.latest)))) {
    return false;
  }
  // Guards that act differently exclude each other, so one that holds throughout is the only move.
  const std::vector<Move>& moves = property_->machine().moves(next.location, event.letter);
  const auto move =
      std::find_if(moves.begin(), moves.end(), [&](const Move& m) { return next.zone.implies(m.guard); });
  if (move == moves.end()) return false;
  reset_clocks(next.zone, move->reset);
  next.location = move->target;
  const std::vector<Guard>& undecided = property_->fate(next.location).undecided;
  if (undecided.size() != 1 || !next.zone.implies(undecided[0])) return false;
  next.zone.elapse();
  if (!next.zone.constrain(undecided[0]) ||
      forget_dead_clocks(next.zone, property_->machine(), next.location) != 0)
    return false;
  next.end = axis_.end(next.zone);
  note_waiting(next);
  if (!is_quiet(next)) {
    outlook_.exact = false;
    return false;
  }
  outlook_ = {next.entries, next.end, Moment::never(), true};
  states_[0] = std::move(next);
  return true;
}

void StateSet::admit_unseen(const Event& event) {
  for (State& state : states_) {
    state.location = property_->machine().moves(state.location, event.letter).front().target;
    state.entries.failure.from = state.location;
  }
  outlook_.exact = false;
}

void StateSet::refresh_outlook() {
  Outlook exact{certain_, now_, std::max(now_, window_.closes()), true};
  for (const State& state : states_) {
    if (!state.is_live(now_)) continue;
    keep_earliest(exact.entries, state.entries, state.limit);
    exact.undecided_end = std::max(exact.undecided_end, std::min(state.end, state.limit));
    if (state.limit == Moment::never()) exact.rest = std::max(exact.rest, lapse_moment(state));
  }
  if (is_blurred() || suspended_) exact.rest = Moment::never();
  outlook_ = exact;
}

bool StateSet::is_fresh() const {
  const LocationId initial = property_->automaton().initial;
  return window_.closes() < now_ && !suspended_ && !property_->times_its_start() &&
         std::all_of(states_.begin(), states_.end(),
                     [&](const State& state) { return state.location == initial; });
}

std::vector<Wait> StateSet::waits() const {
  std::vector<Wait> waits;
  for (const State& state : states_) {
    if (state.limit != Moment::never() || !state.is_live(now_)) continue;
    auto wait =
        std::find_if(waits.begin(), waits.end(), [&](const Wait& w) { return w.location == state.location; });
    if (wait == waits.end()) wait = waits.insert(wait, {state.location, {}, {}});
    const Moment decided = std::min(state.entries.inevitable, state.entries.never);
    if (decided != Moment::never())
      wait->deadline = std::min(wait->deadline.value_or(kLastInstant), decided.instant());
  }
  const Machine& machine = property_->machine();
  for (Wait& wait : waits) {
    const auto moves_on = [&](const Move& move) {
      return move.target != kViolated && (move.target != wait.location || move.reset != 0);
    };
    for (Letter letter = 0; letter < machine.alphabet().size(); ++letter) {
      const std::vector<Move>& moves = machine.moves(wait.location, letter);
      if (std::any_of(moves.begin(), moves.end(), moves_on))
        wait.actions.push_back(machine.alphabet()[letter]);
    }
  }
  return waits;
}

void StateSet::begin_generation() {
  generation_ = states_.size();
  comparisons_ = 0;
  to_expand_.clear();
  if (!by_place_.empty()) by_place_.clear();
}

// `zone` is the initial location at the base date.
void StateSet::seed(const Cut& cut, Zone zone) {
  const LocationId initial = property_->automaton().initial;
  note_entries(certain_, zone, initial, {initial});
  zone.elapse();
  if (zone.constrain(axis_.from(now_))) settle(cut, initial, zone);
}

void StateSet::take(size_t source, size_t lane, const Window::Slot& slot) {
  if (!Window::has_causes(states_[source].cut, slot)) return;
  Zone during = states_[source].zone;
  if (!during.constrain(axis_.from(Moment::at(slot.event.earliest))) ||
      !during.constrain(axis_.through(states_[source].limit))) {
    return;
  }
  Cut cut = states_[source].cut;
  ++cut[lane];
  const LocationId from = states_[source].location;
  const std::vector<Move>& moves = property_->machine().moves(from, slot.event.letter);
  for (uint32_t index = 0; index < moves.size(); ++index) {
    const Move& move = moves[index];
    Zone zone = during;
    if (!zone.constrain(move.guard)) continue;
    reset_clocks(zone, move.reset);
    note_entries(states_[source].entries, zone, move.target, {from, slot.event.letter, index});
    zone.elapse();
    settle(cut, move.target, zone);
  }
}

// Keeps the undecided part of a zone in which time has elapsed.
void StateSet::settle(const Cut& cut, LocationId location, Zone& zone) {
  const std::vector<Guard>& undecided = property_->fate(location).undecided;
  const auto keep = [&](Zone& part, const Guard& guard) {
    if (!part.constrain(guard)) return;
    forget_the_irrelevant(part, property_->machine(), location,
                          [&](const Zone& piece) { insert(cut, location, piece); });
  };
  for (size_t index = 0; index + 1 < undecided.size(); ++index) {
    Zone part = zone;
    keep(part, undecided[index]);
  }
  if (!undecided.empty()) keep(zone, undecided.back());
}

void StateSet::insert(const Cut& cut, LocationId location, const Zone& zone) {
  const auto is_covered_by = [&](size_t other) {
    State& state = states_[other];
    ++comparisons_;
    if (state.limit == Moment::always()) return false;
    if (state.zone.includes(zone)) return true;
    if (zone.includes(state.zone)) state.limit = Moment::always();
    return false;
  };
  const auto index = static_cast<uint32_t>(states_.size());
  if (index - generation_ < kFewStates) {
    for (size_t other = generation_; other < index; ++other) {
      if (states_[other].location == location && states_[other].cut == cut && is_covered_by(other)) return;
    }
  } else {
    for (auto other = static_cast<uint32_t>(by_place_.empty() ? generation_ : index); other < index;
         ++other) {
      by_place_[{states_[other].cut, states_[other].location}].push_back(other);
    }
    auto& here = by_place_[{cut, location}];
    if (std::any_of(here.begin(), here.end(), is_covered_by)) return;
    here.push_back(index);
  }

  const Moment limit =
      window_.lane_count() > kMostLanes || is_blurred() ? Moment::never() : window_.limit(cut);
  State& state = states_.emplace_back(State{cut, location, zone, limit, axis_.end(zone), {}});
  note_waiting(state);
  if (limit == Moment::never()) return;
  uint32_t events_left = 0;
  for (size_t lane = 0; lane < window_.lane_count(); ++lane) events_left += window_.tip(lane) - cut[lane];
  to_expand_.emplace_back(events_left, index);
  std::push_heap(to_expand_.begin(), to_expand_.end());
}

void StateSet::note_waiting(State& state) {
  if (const Fate& fate = property_->fate(state.location); fate.never.empty() && fate.inevitable.empty())
    return;
  Zone later = state.zone;
  later.elapse();
  note_entries(state.entries, later, state.location, {state.location});
}

// Smaller cuts go first, so that a cut has all its zones before any of them is expanded.
void StateSet::expand_generation() {
  while (!to_expand_.empty() && !over_budget()) {
    std::pop_heap(to_expand_.begin(), to_expand_.end());
    const size_t source = to_expand_.back().second;
    to_expand_.pop_back();
    for (size_t lane = 0; lane < window_.lane_count() && states_[source].is_live(now_); ++lane) {
      if (const Window::Slot* slot = window_.next(states_[source].cut, lane)) take(source, lane, *slot);
    }
  }
  if (over_budget()) return blur();
  if (states_.size() > property_->spec().max_states) compact();
  if (states_.size() > property_->spec().max_states) blur();
}

void StateSet::reseed(std::vector<State> seeds, const Guard& restriction) {
  const bool cuts_matter = !is_blurred();
  clear_states();
  if (!cuts_matter && window_.closes() < now_) window_.clear();
  for (State& state : seeds) {
    if (!state.zone.constrain(restriction) || axis_.first_moment(state.zone) > state.limit) continue;
    if (cuts_matter || window_.lane_count() == 0) {
      insert(state.cut, state.location, state.zone);
    } else {
      states_.push_back(state);
    }
  }
  expand_generation();
}

void StateSet::note_entries(Entries& entries, const Zone& zone, LocationId location, Failure failure) {
  const Fate& fate = property_->fate(location);
  const auto first_in = [&](const Guard& guard) {
    if (!std::all_of(guard.begin(), guard.end(), [&](const Constraint& c) { return zone.allows(c); })) {
      return Moment::never();
    }
    Zone part = zone;
    return part.constrain(guard) ? axis_.first_moment(part) : Moment::never();
  };
  for (const Guard& guard : fate.inevitable)
    entries.inevitable = std::min(entries.inevitable, first_in(guard));
  for (uint32_t index = 0; index < fate.never.size(); ++index) {
    const Moment moment = first_in(fate.never[index]);
    if (moment >= entries.never) continue;
    entries.never = moment;
    entries.failure = failure;
    if (failure.letter == Failure::kTimePassing) entries.failure.index = index;
  }
  keep_earliest(outlook_.entries, entries, Moment::never());
}

Moment StateSet::lapse_moment(const State& state) const {
  if (!property_->lapses(state.location)) return Moment::never();
  const Machine& machine = property_->machine();
  Moment lapse = Moment::always();
  for (ClockId clock = 1; clock < machine.zone_size(); ++clock) {
    const Duration ceiling{machine.ceiling(clock)};
    if (!contains(machine.live_clocks(state.location), clock) ||
        state.zone.implies({0, clock, Bound::below(-ceiling.ns)})) {
      continue;
    }
    const Bound last_reset = state.zone.bound(axis_.clock, clock);
    if (last_reset.is_none()) return Moment::never();
    lapse = std::max(lapse, Moment::after(axis_.base + Duration{last_reset.value()} + ceiling));
  }
  return lapse;
}

bool StateSet::over_budget() const {
  const uint64_t budget = property_->spec().max_states;
  return states_.size() - generation_ > budget || comparisons_ > kComparisonsPerState * budget;
}

void StateSet::compact() {
  std::array<size_t, kMostLanes> tip_from{};
  const size_t lanes = std::min(window_.lane_count(), kMostLanes);
  size_t kept = 0;
  for (size_t index = 0; index < states_.size(); ++index) {
    if (!states_[index].is_live(now_)) continue;
    if (kept != index) states_[kept] = std::move(states_[index]);
    ++kept;
    for (size_t lane = 0; lane < lanes; ++lane) tip_from[lane] += index < tip_from_[lane] ? 1 : 0;
  }
  states_.erase(states_.begin() + static_cast<ptrdiff_t>(kept), states_.end());
  tip_from_ = tip_from;
  compact_at_ = kept < kFewStates ? 0 : 2 * kept;
  window_.trim(now_);
}

void StateSet::clear_states() {
  states_.clear();
  certain_ = {};
  outlook_ = {};
  blur_.letters.clear();
  suspended_ = false;
  tip_from_ = {};
  compact_at_ = 0;
  begin_generation();
}

// One step at a time, so that clocks pass their ceilings and are forgotten before they can overflow.
void StateSet::move_base() {
  axis_.base = axis_.base + kBaseStep;
  for (Bound& oldest : blur_.oldest) oldest = Bound::none();
  std::vector<State> moved;
  for (State& state : states_) {
    if (!state.zone.constrain(Constraint{0, axis_.clock, Bound::at_most(-kBaseStep.ns)})) continue;
    state.zone.shift(axis_.clock, -kBaseStep.ns);
    forget_the_irrelevant(state.zone, property_->machine(), state.location, [&](const Zone& piece) {
      moved.push_back({state.cut, state.location, piece, state.limit, state.end, state.entries});
    });
  }
  states_ = std::move(moved);
  tip_from_ = {};
}

}  // namespace skewmon::internal
