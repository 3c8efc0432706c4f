#include "engine/estimate/sharpening.h"

#include "engine/estimate/coverage.h"
#include "engine/estimate/successor.h"

namespace skewmon::internal {

bool Sharpening::finish(Budget& budget) {
  if (!answer(budget) || (question_.closes_round && !close_round(budget))) return false;
  set_.refresh_outlook();
  if (failure_) set_.outlook().entries.failure = *failure_;
  if (!is_answered()) set_.outlook().undecided_end = undecided_until_ = set_.now();
  return true;
}

bool Sharpening::answer(Budget& budget) {
  const Moment now = set_.now();
  while (!has_entries_ || (next_ > 0 && !is_answered())) {
    if (budget.is_spent()) return false;
    if (next_ == 0) {
      has_entries_ = true;
      next_ = set_.states().size();
      continue;
    }
    State& state = set_.states()[--next_];
    if (state.is_live(now) && has_entries_) look_for_survivor(state);
    if (state.is_live(now) && !has_entries_ && is_due(state.entries)) sharpen_entries(state);
    budget.spend(1 + std::exchange(work_, 0));
  }
  return true;
}

bool Sharpening::close_round(Budget& budget) {
  // With more, the clocks are forgotten unseen.
  constexpr uint64_t kMostCuts = 4096;
  for (; narrowed_ < set_.states().size(); budget.spend(1 + std::exchange(work_, 0))) {
    if (budget.is_spent()) return false;
    if (State& state = set_.states()[narrowed_++]; state.is_live(set_.now())) narrow(state);
  }
  if (covered_ == 0) set_.compact();
  const uint64_t cuts = set_.window().cut_count();
  for (; covered_ < cuts && cuts <= kMostCuts; ++covered_) {
    if (budget.is_spent()) return false;
    const std::optional<Cut> cut = set_.window().cut_numbered(covered_);
    const auto remainder = [&](const HiddenClocks& hidden) { return condition(*cut, hidden); };
    const bool is_covered = !cut || covers_all_clocks(set_, *cut, past_, remainder, work_);
    budget.spend(1 + std::exchange(work_, 0));
    if (!is_covered) break;
  }
  spares_the_clocks_ = covered_ == cuts;
  return true;
}

bool Sharpening::is_due(const Entries& entries) const {
  return (!question_.some_hold && entries.inevitable <= set_.now()) ||
         (!question_.some_fail && entries.never <= set_.now());
}

// The next few events mostly put an entry off, and only one that stands needs them all.
void Sharpening::sharpen_entries(State& state) {
  constexpr size_t kDeepening = 4;
  size_t to_come = upcoming_.size();
  for (size_t lane = 0; lane < set_.window().lane_count(); ++lane)
    to_come += set_.window().tip(lane) - state.cut[lane];
  for (depth_ = kDeepening; depth_ < to_come && is_due(state.entries); depth_ *= kDeepening)
    state.entries = entries_of(state);
  depth_ = SIZE_MAX;
  if (is_due(state.entries)) state.entries = entries_of(state);
  question_.some_hold |= state.entries.inevitable <= set_.now();
  if (state.entries.never <= set_.now() && !std::exchange(question_.some_fail, true))
    failure_ = state.entries.failure;
}

Entries Sharpening::entries_of(const State& state) {
  const Window& window = set_.window();
  Entries entries;
  Zone later = state.zone;
  later.elapse();
  note_entries(entries, later, state.cut, state.hidden, state.location, {state.location});
  for (size_t lane = 0; lane < window.lane_count(); ++lane) {
    const Window::Slot* slot = window.next(state.cut, lane);
    if (slot == nullptr || !Window::meets_needs(state.cut, *slot)) continue;
    Cut cut = state.cut;
    ++cut[lane];
    HiddenClocks hidden = state.hidden;
    for_each_successor<DenseTime>(
        set_.property(), set_.axis(), state.location, state.zone, hidden, slot->event, state.limit,
        [&](const Move& move, uint32_t index, const Zone& zone) {
          note_entries(entries, zone, cut, hidden, move.target, {state.location, slot->event.letter, index});
          return true;
        },
        [](const Move& /*move*/, const Zone& /*zone*/) {});
    work_ += cost_of_step(set_.property());
  }
  return entries;
}

void Sharpening::note_entries(Entries& entries, Zone zone, const Cut& cut, const HiddenClocks& hidden,
                              LocationId location, Failure failure) {
  if (!set_.property().verdict_sets(location).decides()) return;
  const std::optional<Guard>& rest = condition(cut, hidden);
  if (rest && zone.constrain(*rest)) set_.note_entries(entries, zone, location, failure);
}

void Sharpening::look_for_survivor(const State& state) {
  work_ += cost_of_step(set_.property());
  const std::optional<Guard>& rest = condition(state.cut, state.hidden);
  Zone zone = state.zone;
  if (!rest || !zone.constrain(*rest)) return;
  // A cut at a date takes the events of that date too, so those that are left come strictly later.
  for (const Constraint& bound : *rest) {
    if (bound.right == 0 && !zone.constrain(Constraint{bound.left, 0, Bound::below(bound.bound.value())}))
      return;
  }
  undecided_until_ = std::max(undecided_until_, std::min(set_.axis().end(zone), state.limit));
}

void Sharpening::narrow(State& state) {
  work_ += cost_of_step(set_.property());
  const std::optional<Guard>& rest = condition(state.cut, state.hidden);
  if (Zone zone = state.zone; rest && zone.constrain(*rest)) {
    state.zone = std::move(zone);
  } else {
    state.limit = Moment::always();
  }
}

std::vector<const Event*> Sharpening::to_come(const Cut& cut) const {
  std::vector<const Event*> events = set_.window().remaining(cut, depth_);
  for (auto event = upcoming_.begin(); event != upcoming_.end() && events.size() < depth_; ++event)
    events.push_back(&*event);
  return events;
}

const std::optional<Guard>& Sharpening::condition(const Cut& cut, const HiddenClocks& hidden) {
  const auto [known, is_new] = conditions_.try_emplace({depth_, cut, hidden.anchors()});
  if (!is_new) return known->second;
  known->second = remainder_condition(set_.property(), set_.axis(), hidden, to_come(cut), work_);
  return known->second;
}

}  // namespace skewmon::internal
