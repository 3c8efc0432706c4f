#include "engine/explain/timing_search.h"

#include <algorithm>

#include "engine/estimate/remainder.h"
#include "engine/estimate/successor.h"
#include "engine/explain/tied_dating.h"

namespace skewmon::internal {
namespace {

// Zones made and compared in one search: some tens of milliseconds.
constexpr uint64_t kMostWork = 400'000;
constexpr uint64_t kWorkPerNode = 16;
constexpr size_t kFewToCome = 12;
// Each strict bound on the way to an outcome costs a nanosecond that dense time does not need.
constexpr std::array<Duration, 2> kAllowedDelays{Duration{0}, 16 * kNanosecond};

std::optional<Zone> whole_part(Zone zone) {
  Guard bounds;
  for (ClockId left = 0; left < zone.size(); ++left) {
    for (ClockId right = 0; right < zone.size(); ++right)
      bounds.push_back({left, right, zone.bound(left, right)});
  }
  return WholeTime::constrain(zone, bounds) ? std::optional(zone) : std::nullopt;
}

}  // namespace

void TimingSearch::begin(Outcome outcome, Moment round_start, Moment moment) {
  outcome_ = outcome;
  in_round_ = axis_.from(Moment::at(std::max(round_start.ceiling(), axis_.base)));
  moment_ = moment;
  attempts_ = 0;
  work_ = 0;
  stack_.clear();
}

bool TimingSearch::finish(Budget& budget) {
  const uint64_t cost = cost_of_step(property_);
  try {
    for (uint64_t charged = work_; !budget.is_spent(); charged = work_) {
      if (!proceed()) return true;
      budget.spend(cost + (work_ - std::min(work_, charged)) * cost / kWorkPerNode);
    }
  } catch (const std::overflow_error&) {
    return true;  // the remembered events span decades
  }
  return false;
}

bool TimingSearch::proceed() {
  if (work_ > kMostWork || (stack_.empty() && attempts_ == kAllowedDelays.size())) return false;
  if (stack_.empty()) {
    begin_attempt();
    return true;
  }
  const size_t index = stack_.back();
  stack_.pop_back();
  trail_ = visit(index);
  return !trail_;
}

void TimingSearch::begin_attempt() {
  by_ = moment_.ceiling() + kAllowedDelays[attempts_++];
  nodes_.clear();
  by_place_.clear();
  work_ = 0;
  for (auto state = start_.states().rbegin(); state != start_.states().rend(); ++state) {
    if (std::optional<Zone> zone = whole_part(state->zone); zone && state->is_live(start_.now()))
      add_node({state->cut, state->location, *zone, kNoParent, nullptr, nullptr, state->hidden});
  }
}

std::optional<Trail> TimingSearch::visit(size_t index) {
  if (std::optional<Trail> trail = by_waiting(index)) return trail;
  // The event with the earliest stamp goes on top, so the first trail found is close to the stamps.
  absl::InlinedVector<std::pair<Instant, size_t>, kMostLanes> lanes;
  for (size_t lane = 0; lane < window_.lane_count(); ++lane) {
    const Window::Slot* slot = window_.next(nodes_[index].cut, lane);
    if (slot != nullptr && Window::meets_needs(nodes_[index].cut, *slot))
      lanes.emplace_back(slot->event.stamp, lane);
  }
  std::sort(lanes.rbegin(), lanes.rend());
  for (const auto& [stamp, lane] : lanes) {
    if (std::optional<Trail> trail = by_event(index, lane)) return trail;
  }
  return std::nullopt;
}

const std::vector<Guard>& TimingSearch::goal(LocationId location) const {
  const VerdictSets& sets = property_.verdict_sets(location);
  if (outcome_ == Outcome::kUndecided) return sets.undecided;
  return outcome_ == Outcome::kFails ? sets.never : sets.inevitable;
}

std::optional<Trail> TimingSearch::by_waiting(size_t index) {
  const Node& node = nodes_[index];
  Zone later = node.zone;
  if (goal(node.location).empty() || !later.constrain(in_round_)) return std::nullopt;
  later.elapse();
  if (!later.constrain(axis_.through(limit_of(node.cut)))) return std::nullopt;
  if (outcome_ == Outcome::kUndecided && !later.constrain(axis_.from(Moment::at(by_)))) return std::nullopt;
  for (uint32_t piece = 0; piece < goal(node.location).size(); ++piece) {
    Zone last = later;
    if (!WholeTime::constrain(last, goal(node.location)[piece])) continue;
    if (std::optional<Trail> trail = conclude(index, last, {node.location, Failure::kTimePassing, piece}))
      return trail;
  }
  return std::nullopt;
}

std::optional<Trail> TimingSearch::by_event(size_t index, size_t lane) {
  const LocationId from = nodes_[index].location;
  Cut cut = nodes_[index].cut;
  const Event& event = window_.next(cut, lane)->event;
  const Moment limit = limit_of(cut);
  ++cut[lane];
  HiddenClocks hidden = nodes_[index].hidden;
  std::optional<Trail> trail;
  const auto ends_here = [&](const Move& move, uint32_t choice, const Zone& after) {
    for (const Guard& guard : goal(move.target)) {
      Zone last = after;
      if (!last.constrain(in_round_) || !WholeTime::constrain(last, guard)) continue;
      nodes_.push_back({cut, move.target, last, index, &event, &move, hidden});
      trail = conclude(nodes_.size() - 1, last, {from, event.letter, choice});
      if (trail) return true;
    }
    return false;
  };
  for_each_successor<WholeTime>(
      property_, axis_, from, nodes_[index].zone, hidden, event, limit,
      [&](const Move& move, uint32_t choice, const Zone& after) {
        return outcome_ == Outcome::kUndecided || !ends_here(move, choice, after);
      },
      [&](const Move& move, const Zone& zone) {
        add_node({cut, move.target, zone, index, &event, &move, hidden});
      });
  return trail;
}

void TimingSearch::add_node(Node node) {
  for (ClockId clock = 1; clock < axis_.clock; ++clock) {
    if (!contains(property_.machine().live_clocks(node.location), clock)) node.zone.forget(clock);
  }
  std::vector<size_t>& here = by_place_[{node.cut, node.location}];
  work_ += kWorkPerNode + here.size();
  if (std::any_of(here.begin(), here.end(), [&](size_t other) {
        return nodes_[other].hidden == node.hidden && nodes_[other].zone.includes(node.zone);
      }))
    return;
  here.push_back(nodes_.size());
  stack_.push_back(nodes_.size());
  nodes_.push_back(std::move(node));
}

std::optional<Trail> TimingSearch::conclude(size_t index, Zone last, Failure failure) {
  if (!is_tied_) return trace_back(index, std::move(last), failure);
  const std::vector<const Event*> to_come = window_.remaining(nodes_[index].cut);
  // The first few mostly show that they do not.
  for (const size_t count : {std::min(kFewToCome, to_come.size()), to_come.size()}) {
    uint64_t cost = 0;
    const std::optional<Guard> rest =
        remainder_condition(property_, axis_, nodes_[index].hidden, std::span(to_come).first(count), cost);
    work_ += cost * kWorkPerNode / cost_of_step(property_);
    if (!rest || !last.constrain(*rest)) return std::nullopt;
    if (count == to_come.size()) break;
  }

  Trail trail{.outcome = outcome_, .failure = failure};
  Way way{{&last}};
  for (; nodes_[index].parent != kNoParent; index = nodes_[index].parent) {
    const Node& before = nodes_[nodes_[index].parent];
    trail.steps.push_back({nodes_[index].event, {}, before.location, nodes_[index].move});
    way.zones.push_back(&before.zone);
  }
  std::reverse(trail.steps.begin(), trail.steps.end());
  std::reverse(way.zones.begin(), way.zones.end());
  for (const Event* event : to_come) trail.steps.push_back({event});
  trail.location = nodes_[index].location;
  way.start = &nodes_[index].zone;
  way.hidden = &nodes_[index].hidden;
  if (!date_tied_trail(property_, axis_, way, trail)) return std::nullopt;
  if (outcome_ == Outcome::kUndecided) trail.until = trail.until - kNanosecond;
  return trail;
}

// Fixes when the clock was reset, or for clock 0 the date itself, as near to `wanted` as the zone allows.
Instant TimingSearch::choose(Zone& zone, ClockId clock, Instant wanted) const {
  int64_t value = (wanted - axis_.base).ns;
  if (const Bound most = zone.bound(axis_.clock, clock); !most.is_none())
    value = std::min(value, most.value());
  if (const Bound least = zone.bound(clock, axis_.clock); !least.is_none())
    value = std::max(value, -least.value());
  if (!zone.constrain(
          Guard{{axis_.clock, clock, Bound::at_most(value)}, {clock, axis_.clock, Bound::at_most(-value)}})) {
    throw std::logic_error("a tight zone has no point between its own bounds");
  }
  return axis_.base + Duration{value};
}

// Settles the live clocks of a node that are still open, each near the stamp of the event that reset it.
void TimingSearch::choose_resets(Zone& zone, size_t index,
                                 std::vector<std::optional<Instant>>& reset_at) const {
  for (ClockId clock = 1; clock < axis_.clock; ++clock) {
    if (reset_at[clock] || !contains(property_.machine().live_clocks(nodes_[index].location), clock))
      continue;
    const Node* node = &nodes_[index];
    while (node->parent != kNoParent && !contains(node->move->reset, clock)) node = &nodes_[node->parent];
    reset_at[clock] = choose(zone, clock, node->parent == kNoParent ? axis_.base : node->event->stamp);
  }
}

Trail TimingSearch::trace_back(size_t index, Zone last, Failure failure) const {
  const Cut reached = nodes_[index].cut;
  const bool ends_in_event = failure.letter != Failure::kTimePassing;
  Trail trail{outcome_, {}, 0, {}, {}, {}, failure};
  std::vector<std::optional<Instant>> reset_at(axis_.clock);
  choose_resets(last, index, reset_at);
  trail.until = choose(last, 0, nodes_[index].event != nullptr ? nodes_[index].event->stamp : axis_.base);

  Instant date = trail.until;
  for (; nodes_[index].parent != kNoParent; index = nodes_[index].parent) {
    const Node& node = nodes_[index];
    Zone before = nodes_[node.parent].zone;
    if (!keep_dates_of(before, axis_, *node.event, limit_of(nodes_[node.parent].cut)) ||
        !WholeTime::constrain(before, node.move->guard))
      throw std::logic_error("a trail takes a move that is not open");
    std::optional<Instant> fixed = ends_in_event && trail.steps.empty() ? std::optional(date) : std::nullopt;
    for (ClockId clock = 1; clock < axis_.clock; ++clock) {
      std::optional<Instant>& reset = reset_at[clock];
      if (reset && contains(node.move->reset, clock)) fixed = std::exchange(reset, std::nullopt);
      if (reset) reset = choose(before, clock, *reset);
    }
    if (!before.constrain(axis_.through(Moment::at(date)))) throw std::logic_error("a trail runs backwards");
    date = choose(before, 0, fixed.value_or(node.event->stamp));
    choose_resets(before, node.parent, reset_at);
    trail.steps.push_back({node.event, date, nodes_[node.parent].location, node.move});
  }
  std::reverse(trail.steps.begin(), trail.steps.end());

  Zone first = nodes_[index].zone;
  for (ClockId clock = 0; clock < axis_.clock; ++clock) {
    const std::optional<Instant>& reset = reset_at[clock];
    trail.reset_at.push_back(reset ? choose(first, clock, *reset) : Instant{});
  }
  trail.start = choose(first, 0, axis_.base);
  trail.location = nodes_[index].location;
  append_remaining(trail, reached);
  if (outcome_ == Outcome::kUndecided) trail.until = trail.until - kNanosecond;
  return trail;
}

// The events after the outcome, each at its stamp unless one that must follow it cannot wait that long.
void TimingSearch::append_remaining(Trail& trail, Cut cut) const {
  for (Instant date = trail.until;;) {
    const Event* first = nullptr;
    size_t first_lane = 0;
    for (size_t lane = 0; lane < window_.lane_count(); ++lane) {
      const Window::Slot* slot = window_.next(cut, lane);
      if (slot == nullptr || !Window::meets_needs(cut, *slot) ||
          Moment::at(slot->event.earliest) > window_.limit(cut)) {
        continue;
      }
      if (first == nullptr || slot->event.stamp < first->stamp) {
        first = &slot->event;
        first_lane = lane;
      }
    }
    if (first == nullptr) return;
    date = std::max({date, first->earliest, std::min(first->stamp, window_.limit(cut).instant())});
    trail.steps.push_back({first, date, 0, nullptr});
    ++cut[first_lane];
  }
}

}  // namespace skewmon::internal
