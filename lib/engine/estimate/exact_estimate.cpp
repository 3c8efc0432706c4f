#include "engine/estimate/exact_estimate.h"

#include <algorithm>

#include "base/invariant.h"
#include "engine/estimate/successor.h"

namespace skewmon::internal {
namespace {

// Zone comparisons allowed to one generation, per state of the limit.
constexpr uint64_t kComparisonsPerState = 64;
// Of a pass over the states: how many at a time, and how many cost as much as a successor step.
constexpr size_t kStatesPerPiece = 4096;
constexpr size_t kStatesPerStep = 16;

}  // namespace

bool ExactEstimate::restart(Moment from, uint32_t max_states) {
  set().clear(from, from.instant());
  window().trim(from);
  const bool has_cuts = window().has_cuts(from);
  if (window().closes() < from || (!has_cuts && window().next_closing(from) == Moment::never()))
    window().clear();
  const uint64_t cuts = window().cut_count();
  if (window().lane_count() > 0 && has_cuts && cuts <= max_states) {
    task_ = Seeding{0, cuts};
    return true;
  }
  if (window().lane_count() > 0) return false;
  seed({});
  return true;
}

void ExactEstimate::restrict_to(Guard restriction, bool waits_anew) {
  task_ = Restricting{std::move(set().states()), std::move(restriction), waits_anew};
  set().clear();
}

void ExactEstimate::admit(const Event& event, Window::Placement placement) {
  SKEWMON_INVARIANT(!has_work() && set().now() == Moment::at(event.earliest));
  const Moment latest = Moment::at(event.latest);
  Outlook& outlook = set().outlook();
  outlook.undecided_end = std::min(outlook.undecided_end, latest);
  outlook.rest = latest;
  outlook.is_current = false;
  if (placement.hastens_lane) {
    for (State& state : set().states()) state.limit = std::min(state.limit, latest);
  }
  set().begin_generation();
  const size_t first = std::exchange(set().first_at_tip(placement.lane), set().generation());
  task_ = Admitting{placement.lane, latest, first};
}

// Every task goes on to expand the states that it has made, and then to compact the set if that is due.
ExactEstimate::Progress ExactEstimate::work(Budget& budget, uint32_t max_states) {
  const uint64_t cost = cost_of_step(property());
  set().make_room(size_t{2} * max_states + kStatesPerPiece);
  Progress progress = Progress::kDone;
  while (has_work()) {
    if (budget.is_spent()) return Progress::kUnfinished;
    const bool grows = std::holds_alternative<Admitting>(task_) || std::holds_alternative<Expanding>(task_);
    if (grows && is_generation_too_large(max_states)) {
      progress = Progress::kTooLarge;
      break;
    }
    const uint64_t comparisons = set().comparisons();
    const bool goes_on = std::visit([this](auto& task) { return this->proceed(task); }, task_);
    budget.spend(1 + std::exchange(steps_, 0) * cost + (set().comparisons() - comparisons) * cost / 16);
    if (goes_on) continue;
    if (std::holds_alternative<Compacting>(task_)) {
      if (state_count() > max_states) progress = Progress::kTooLarge;
      break;
    }
    if (!std::holds_alternative<Expanding>(task_)) {
      task_ = Expanding{};
    } else if (state_count() > max_states || set().is_sparse()) {
      task_ = Compacting{};
    } else {
      break;
    }
  }
  task_ = Idle{};
  to_expand_.clear();
  return progress;
}

bool ExactEstimate::is_generation_too_large(uint32_t max_states) const {
  return state_count() - set().generation() > max_states ||
         set().comparisons() > kComparisonsPerState * max_states;
}

bool ExactEstimate::proceed(Seeding& task) {
  if (task.next == task.count) return false;
  ++steps_;
  if (const std::optional<Cut> cut = window().cut_numbered(task.next++)) seed(*cut);
  return true;
}

bool ExactEstimate::proceed(Restricting& task) {
  if (task.next == task.states.size()) return false;
  State& state = task.states[task.next++];
  ++steps_;
  if (!state.zone.constrain(task.restriction) || set().axis().first_moment(state.zone) > state.limit)
    return true;
  if (!task.waits_anew) {
    insert(state.cut, state.location, state.zone, state.hidden);
    return true;
  }
  state.zone.elapse();
  for_each_undecided<DenseTime>(property(), state.location, state.zone,
                                [&](Zone& piece) { keep(state.cut, state.location, piece, state.hidden); });
  return true;
}

bool ExactEstimate::proceed(Admitting& task) {
  std::vector<State>& states = set().states();
  const uint32_t before_it = window().tip(task.lane) - 1;
  const auto can_take_it = [&](const State& s) { return s.cut[task.lane] == before_it && s.is_live(now()); };
  const size_t end = std::min(set().generation(), task.next + kStatesPerPiece);
  const size_t first = task.next;
  while (task.next < end && !can_take_it(states[task.next])) ++task.next;
  steps_ += (task.next - first) / kStatesPerStep;
  if (task.next == end) return end < set().generation();
  states[task.next].limit = std::min(states[task.next].limit, task.latest);
  take(task.next++, task.lane, window().slots(task.lane).back());
  return true;
}

// Smaller cuts go first, so that a cut has all its zones before any of them is expanded.
bool ExactEstimate::proceed(Expanding& /*task*/) {
  if (to_expand_.empty()) return false;
  std::pop_heap(to_expand_.begin(), to_expand_.end());
  const size_t source = to_expand_.back().second;
  to_expand_.pop_back();
  for (size_t lane = 0; lane < window().lane_count() && set().states()[source].is_live(now()); ++lane) {
    if (const Window::Slot* slot = window().next(set().states()[source].cut, lane)) take(source, lane, *slot);
  }
  return true;
}

bool ExactEstimate::proceed(Compacting& task) {
  steps_ += std::min(state_count(), kStatesPerPiece) / kStatesPerStep;
  return set().compact_some(task, kStatesPerPiece);
}

void ExactEstimate::seed(const Cut& cut) {
  const LocationId initial = property().automaton().initial;
  Zone zone = Zone::zero(set().axis().clock + 1);
  set().note_entries(set().certain(), zone, initial, {initial});
  zone.elapse();
  if (!zone.constrain(set().axis().from(now()))) return;
  for_each_undecided<DenseTime>(property(), initial, zone,
                                [&](Zone& piece) { keep(cut, initial, piece, {}); });
}

void ExactEstimate::take(size_t source, size_t lane, const Window::Slot& slot) {
  const State& state = set().states()[source];  // until the first new state moves it
  if (!Window::meets_needs(state.cut, slot)) return;
  ++steps_;
  Cut cut = state.cut;
  ++cut[lane];
  const LocationId from = state.location;
  HiddenClocks hidden;
  if (slot.event.reading) hidden = state.hidden;
  for_each_successor<DenseTime>(
      property(), set().axis(), from, state.zone, hidden, slot.event, state.limit,
      [&](const Move& move, uint32_t index, const Zone& zone) {
        set().note_entries(set().states()[source].entries, zone, move.target,
                           {from, slot.event.letter, index});
        return true;
      },
      [&](const Move& move, Zone& zone) { keep(cut, move.target, zone, hidden); });
}

void ExactEstimate::keep(const Cut& cut, LocationId location, Zone& undecided, const HiddenClocks& hidden) {
  forget_the_irrelevant(undecided, property().machine(), location,
                        [&](const Zone& piece) { insert(cut, location, piece, hidden); });
}

void ExactEstimate::insert(const Cut& cut, LocationId location, const Zone& zone,
                           const HiddenClocks& hidden) {
  State* const state = set().insert(cut, location, zone, hidden);
  if (state == nullptr) return;
  state->limit = window().limit(cut);
  if (state->limit == Moment::never()) return;
  uint32_t events_left = 0;
  for (size_t lane = 0; lane < window().lane_count(); ++lane) events_left += window().tip(lane) - cut[lane];
  to_expand_.emplace_back(events_left, state_count() - 1);
  std::push_heap(to_expand_.begin(), to_expand_.end());
}

bool ExactEstimate::admit_alone(const Event& event) {
  SKEWMON_INVARIANT(!event.reading);
  const Moment over = Moment::after(event.latest);
  const auto is_quiet = [&](const State& state) {
    return std::min({state.entries.inevitable, state.entries.never, state.end}) > over;
  };
  if (state_count() != 1 || window().lane_count() != 0 || !is_quiet(set().states()[0])) return false;
  State& state = set().states()[0];
  std::optional<State> next;
  size_t pieces = 0;
  const bool stays_undecided = for_each_successor<DenseTime>(
      property(), set().axis(), state.location, state.zone, state.hidden, event, Moment::at(event.latest),
      [&](const Move& move, uint32_t /*index*/, const Zone& zone) {
        const std::vector<Guard>& undecided = property().verdict_sets(move.target).undecided;
        return undecided.size() == 1 && zone.implies(undecided[0]);
      },
      [&](const Move& move, Zone& zone) {
        forget_the_irrelevant(zone, property().machine(), move.target, [&](const Zone& piece) {
          if (++pieces == 1) next = {{}, move.target, piece, Moment::never(), set().axis().end(piece), {}};
        });
      });
  if (!stays_undecided || pieces != 1) return false;
  set().note_waiting(*next);
  if (!is_quiet(*next)) {
    set().outlook().is_current = false;
    return false;
  }
  set().outlook() = {next->entries, next->end, Moment::never(), true};
  state = std::move(*next);
  return true;
}

void ExactEstimate::admit_unseen(const Event& event) {
  for (State& state : set().states()) {
    state.location = property().machine().moves(state.location, event.letter).front().target;
    state.entries.failure.from = state.location;
  }
  set().outlook().is_current = false;
}

void ExactEstimate::pack(ByteWriter& out) {
  SKEWMON_INVARIANT(!has_work());
  set().compact();
  set().pack(out, true);
}

}  // namespace skewmon::internal
