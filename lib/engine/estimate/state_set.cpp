#include "engine/estimate/state_set.h"

#include <algorithm>

#include "base/invariant.h"
#include "engine/events/packed_zone.h"

namespace skewmon::internal {
namespace {

// Up to this many states, a scan beats any bookkeeping.
constexpr size_t kFewStates = 8;
constexpr size_t kMostReserved = 16U << 20U;
constexpr Duration kBaseStep{int64_t{1} << 56};

void pack_entries(ByteWriter& out, const Entries& entries, Moment reference) {
  out.near(entries.inevitable.ticks, reference.ticks);
  out.near(entries.never.ticks, reference.ticks);
  if (entries.never != Moment::never()) entries.failure.pack(out);
}

Entries unpack_entries(ByteReader& in, Moment reference) {
  Entries entries;
  entries.inevitable.ticks = in.near(reference.ticks);
  entries.never.ticks = in.near(reference.ticks);
  if (entries.never != Moment::never()) entries.failure = Failure::unpack(in);
  return entries;
}

}  // namespace

StateSet::StateSet(const Property& property)
    : property_(&property), axis_{property.date_clock(), {}}, window_(property) {}

void StateSet::clear() {
  states_.clear();
  certain_ = {};
  outlook_ = {};
  first_at_tip_ = {};
  compact_at_ = 0;
  begin_generation();
}

void StateSet::clear(Moment now, Instant base) {
  clear();
  now_ = now;
  axis_.base = base;
}

void StateSet::move_to(Moment now) {
  now_ = now;
  const bool closed = window_.closes() < now;
  const bool far = now.instant() - axis_.base > 2 * kBaseStep;
  if (window_.lane_count() == 0 && states_.size() == 1 && !far) return;
  if (closed || far || (states_.size() >= compact_at_ && !is_sparse())) compact();
  if (closed && window_.lane_count() > 0) {
    window_.clear();
    first_at_tip_ = {};
    for (State& state : states_) state.cut = {};
  }
  while (now.instant() - axis_.base > 2 * kBaseStep) move_base();
}

bool StateSet::compact_some(Compaction& compaction, size_t most) {
  const size_t lanes = std::min(window_.lane_count(), kMostLanes);
  size_t kept = compaction.kept;
  const size_t end = compaction.next + std::min(most, states_.size() - compaction.next);
  for (size_t index = compaction.next; index < end; ++index) {
    if (!states_[index].is_live(now_)) continue;
    if (kept != index) states_[kept] = std::move(states_[index]);
    ++kept;
    for (size_t lane = 0; lane < lanes; ++lane)
      compaction.first_at_tip[lane] += index < first_at_tip_[lane] ? 1 : 0;
  }
  compaction.next = end;
  compaction.kept = kept;
  if (end < states_.size()) return true;
  states_.erase(states_.begin() + static_cast<ptrdiff_t>(kept), states_.end());
  first_at_tip_ = compaction.first_at_tip;
  compact_at_ = kept < kFewStates ? 0 : 2 * kept;
  window_.trim(now_);
  return false;
}

// Pages that are reserved and not used cost nothing.
void StateSet::make_room(size_t most) {
  if (states_.size() < kManyStates || states_.capacity() >= std::min(most, kMostReserved)) return;
  try {
    states_.reserve(std::min(most, kMostReserved));
  } catch (const std::bad_alloc&) {
    return;  // it grows step by step then
  }
}

// One step at a time, so that clocks pass their ceilings and are forgotten before they can overflow.
void StateSet::move_base() {
  axis_.base = axis_.base + kBaseStep;
  std::vector<State> moved;
  for (State& state : states_) {
    if (!state.zone.constrain(Constraint{0, axis_.clock, Bound::at_most(-kBaseStep.ns)})) continue;
    for (ClockId clock = axis_.clock; clock < state.zone.size(); ++clock)
      state.zone.shift(clock, -kBaseStep.ns);
    forget_the_irrelevant(state.zone, property_->machine(), state.location, [&](const Zone& piece) {
      moved.push_back(
          {state.cut, state.location, piece, state.limit, state.end, state.entries, state.hidden});
    });
  }
  states_ = std::move(moved);
  first_at_tip_ = {};
}

void StateSet::begin_generation() {
  generation_ = states_.size();
  comparisons_ = 0;
  if (!by_place_.empty()) by_place_.clear();
}

StateSet::Peers* StateSet::peers_at(const Cut& cut, LocationId location) {
  const auto count = static_cast<uint32_t>(states_.size());
  if (count - generation_ < kFewStates) return nullptr;
  for (auto other = static_cast<uint32_t>(by_place_.empty() ? generation_ : count); other < count; ++other)
    by_place_[{states_[other].cut, states_[other].location}].push_back(other);
  return &by_place_[{cut, location}];
}

State* StateSet::insert(const Cut& cut, LocationId location, const Zone& zone, const HiddenClocks& hidden) {
  SKEWMON_INVARIANT(zone.is_tight() && zone.size() == axis_.clock + 1 + hidden.size());
  Peers* const peers = peers_at(cut, location);
  const size_t count = states_.size();
  const auto any_peer = [&](auto is_wanted) {
    const auto wants = [&](size_t index) {
      State& other = states_[index];
      ++comparisons_;
      return other.limit != Moment::always() && other.hidden == hidden && is_wanted(other);
    };
    if (peers != nullptr) return std::any_of(peers->begin(), peers->end(), wants);
    for (size_t index = generation_; index < count; ++index) {
      if (states_[index].location == location && states_[index].cut == cut && wants(index)) return true;
    }
    return false;
  };
  const auto covers_it = [&](State& other) {
    if (other.zone.includes(zone)) return true;
    if (zone.includes(other.zone)) other.limit = Moment::always();
    return false;
  };
  if (any_peer(covers_it)) return nullptr;

  State& state = states_.emplace_back(State{cut, location, zone, Moment::never(), {}, {}, {}});
  if (!hidden.empty()) {
    state.hidden = hidden;
    // Each order of two events leaves its own piece of the hidden clocks, which nothing resets. Left apart,
    // the pieces would grow in number for ever.
    const auto joins_it = [&](State& other) {
      if (!state.zone.unite(other.zone)) return false;
      other.limit = Moment::always();
      return true;
    };
    while (any_peer(joins_it)) {
    }
  }
  if (peers != nullptr) peers->push_back(static_cast<uint32_t>(count));
  state.end = axis_.end(state.zone);
  note_waiting(state);
  return &state;
}

void StateSet::note_waiting(State& state) {
  if (!property_->verdict_sets(state.location).decides()) return;
  Zone later = state.zone;
  later.elapse();
  note_entries(state.entries, later, state.location, {state.location});
}

void StateSet::note_entries(Entries& entries, const Zone& zone, LocationId location, Failure failure) {
  const VerdictSets& sets = property_->verdict_sets(location);
  const auto first_in = [&](const Guard& guard) {
    if (!std::all_of(guard.begin(), guard.end(), [&](const Constraint& c) { return zone.allows(c); })) {
      return Moment::never();
    }
    Zone part = zone;
    return part.constrain(guard) ? axis_.first_moment(part) : Moment::never();
  };
  for (const Guard& guard : sets.inevitable)
    entries.inevitable = std::min(entries.inevitable, first_in(guard));
  for (uint32_t index = 0; index < sets.never.size(); ++index) {
    const Moment moment = first_in(sets.never[index]);
    if (moment >= entries.never) continue;
    entries.never = moment;
    entries.failure = failure;
    if (failure.letter == Failure::kTimePassing) entries.failure.index = index;
  }
  outlook_.entries.keep_earliest(entries, Moment::never());
}

Moment StateSet::expiry_of(const State& state) const {
  if (!property_->memory().expires(state.location)) return Moment::never();
  const Machine& machine = property_->machine();
  Moment expiry = Moment::always();
  for (ClockId clock = 1; clock < machine.zone_size(); ++clock) {
    const Duration ceiling{machine.ceiling(clock)};
    if (!contains(machine.live_clocks(state.location), clock) ||
        state.zone.implies({0, clock, Bound::below(-ceiling.ns)})) {
      continue;
    }
    const Bound last_reset = state.zone.bound(axis_.clock, clock);
    if (last_reset.is_none()) return Moment::never();
    expiry = std::max(expiry, Moment::after(axis_.base + Duration{last_reset.value()} + ceiling));
  }
  return expiry;
}

void StateSet::refresh_outlook() {
  Outlook current{certain_, now_, std::max(now_, window_.closes()), true};
  for (const State& state : states_) {
    if (!state.is_live(now_)) continue;
    current.entries.keep_earliest(state.entries, state.limit);
    current.undecided_end = std::max(current.undecided_end, std::min(state.end, state.limit));
    if (state.limit == Moment::never()) current.rest = std::max(current.rest, expiry_of(state));
  }
  outlook_ = current;
}

bool StateSet::is_fresh() const {
  const LocationId initial = property_->automaton().initial;
  return window_.closes() < now_ && !property_->times_its_start() &&
         std::all_of(states_.begin(), states_.end(),
                     [&](const State& state) { return state.location == initial; });
}

bool StateSet::has_hidden_clocks() const {
  return std::any_of(states_.begin(), states_.end(),
                     [](const State& state) { return !state.hidden.empty(); });
}

bool StateSet::knows_of(HiddenId clock, Duration unknown_range) const {
  const ClockId date = axis_.clock;
  const auto tells_of = [&](const Zone& zone, ClockId hidden) {
    for (ClockId other = 1; other < zone.size(); ++other) {
      if (other != hidden &&
          (zone.bound(hidden, other) < zone.bound(hidden, date) + zone.bound(date, other) ||
           zone.bound(other, hidden) < zone.bound(other, date) + zone.bound(date, hidden)))
        return true;
    }
    return zone.bound(hidden, date) + zone.bound(date, hidden) < Bound::at_most(unknown_range.ns);
  };
  return std::any_of(states_.begin(), states_.end(), [&](const State& state) {
    const std::vector<HiddenClocks::Anchor>& anchors = state.hidden.anchors();
    const auto after =
        std::partition_point(anchors.begin(), anchors.end(), [&](const auto& a) { return a.clock <= clock; });
    if (!state.is_live(now_) || after == anchors.begin() || (after - 1)->clock != clock) return false;
    Zone zone = state.zone;
    const ClockId hidden = date + static_cast<ClockId>(after - anchors.begin());
    return zone.constrain(axis_.from(now_)) && tells_of(zone, hidden);
  });
}

std::vector<Wait> StateSet::waits() const {
  std::vector<Wait> waits;
  // Only a state that has taken every event has no limit.
  const size_t first = *std::max_element(first_at_tip_.begin(), first_at_tip_.end());
  for (const State& state : std::span(states_).subspan(first)) {
    if (state.limit != Moment::never() || !state.is_live(now_)) continue;
    auto wait =
        std::find_if(waits.begin(), waits.end(), [&](const Wait& w) { return w.location == state.location; });
    if (wait == waits.end()) wait = waits.insert(wait, {state.location, {}});
    const Moment decided = std::min(state.entries.inevitable, state.entries.never);
    if (decided != Moment::never())
      wait->deadline = std::min(wait->deadline.value_or(kLastInstant), decided.instant());
  }
  return waits;
}

void StateSet::restore(const Cut& cut, bool has_cut, LocationId location, Zone zone, const Entries& entries,
                       HiddenClocks hidden) {
  const Moment end = axis_.end(zone);
  states_.push_back({cut, location, std::move(zone), has_cut ? window_.limit(cut) : Moment::never(), end,
                     entries, std::move(hidden)});
}

void StateSet::pack(ByteWriter& out, bool has_cuts) const {
  out.integer(axis_.base.ns);
  out.near(now_.ticks, Moment::at(axis_.base).ticks);
  window_.pack(out, axis_.base);
  pack_entries(out, certain_, now_);
  out.natural(states_.size());
  for (const State& state : states_) {
    for (size_t lane = 0; has_cuts && lane < window_.lane_count(); ++lane)
      out.natural(window_.tip(lane) - state.cut[lane]);
    out.natural(2 * state.location + (state.hidden.empty() ? 0 : 1));
    if (!state.hidden.empty()) state.hidden.pack(out, axis_.base);
    pack_zone(out, state.zone);
    pack_entries(out, state.entries, now_);
  }
}

void StateSet::unpack(ByteReader& in, bool has_cuts) {
  const Instant base{in.integer()};
  clear({in.near(Moment::at(base).ticks)}, base);
  window_.unpack(in, base);
  certain_ = unpack_entries(in, now_);
  for (size_t left = in.count(); left > 0; --left) {
    Cut cut{};
    for (size_t lane = 0; has_cuts && lane < window_.lane_count(); ++lane)
      cut[lane] = window_.tip(lane) - static_cast<uint32_t>(in.natural());
    const uint32_t code = in.below(uint64_t{2} * property_->machine().location_count());
    HiddenClocks hidden;
    if (code % 2 == 1) hidden.unpack(in, base);
    Zone zone = unpack_zone(in, axis_.clock + 1 + hidden.size());
    restore(cut, has_cuts, code / 2, std::move(zone), unpack_entries(in, now_), std::move(hidden));
  }
}

}  // namespace skewmon::internal
