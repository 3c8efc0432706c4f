// A StateSet as bytes. A set that was saved and loaded behaves exactly like one that was not.
#include "engine/estimate/state_set.h"

namespace skewmon::internal {
namespace {

void save_entries(ByteWriter& out, const Entries& entries, Moment reference) {
  out.near(entries.inevitable.ticks, reference.ticks);
  out.near(entries.never.ticks, reference.ticks);
  if (entries.never != Moment::never()) entries.failure.save(out);
}

Entries load_entries(ByteReader& in, const Property& property, Moment reference) {
  Entries entries;
  entries.inevitable.ticks = in.near(reference.ticks);
  entries.never.ticks = in.near(reference.ticks);
  if (entries.never != Moment::never()) entries.failure = Failure::load(in, property);
  return entries;
}

}  // namespace

void Failure::save(ByteWriter& out) const {
  out.natural(from);
  out.natural(letter + 1);
  out.natural(index);
}

Failure Failure::load(ByteReader& in, const Property& property) {
  Failure failure;
  failure.from = in.below(property.machine().location_count());
  failure.letter = in.below(property.letters().size() + 1) - 1;
  failure.index = in.below(failure.letter == kTimePassing
                               ? property.fate(failure.from).never.size()
                               : property.machine().moves(failure.from, failure.letter).size());
  return failure;
}

void StateSet::save(ByteWriter& out) {
  compact();
  out.integer(axis_.base.ns);
  out.near(now_.ticks, Moment::at(axis_.base).ticks);
  out.flag(suspended_);
  window_.save(out, axis_.base);
  save_entries(out, certain_, now_);
  out.natural(blur_.letters.size());
  if (is_blurred()) {
    for (const Letter letter : blur_.letters) out.natural(letter);
    for (const Bound oldest : blur_.oldest) out.near(oldest.raw(), 0);
    for (const bool reached : blur_.reached) out.flag(reached);
  }
  out.natural(states_.size());
  for (const State& state : states_) {
    for (size_t lane = 0; !is_blurred() && lane < window_.lane_count(); ++lane) {
      out.natural(window_.tip(lane) - state.cut[lane]);
    }
    out.natural(state.location);
    for (const Bound bound : state.zone.cells()) out.near(bound.raw(), 0);
    save_entries(out, state.entries, now_);
  }
}

void StateSet::load(ByteReader& in) {
  const Machine& machine = property_->machine();
  clear_states();
  axis_.base.ns = in.integer();
  now_.ticks = in.near(Moment::at(axis_.base).ticks);
  suspended_ = in.flag();
  window_.load(in, axis_.base);
  certain_ = load_entries(in, *property_, now_);
  blur_.letters.resize(in.count());
  if (is_blurred()) {
    for (Letter& letter : blur_.letters) letter = in.below(property_->letters().size());
    blur_.oldest.clear();
    blur_.reached.clear();
    for (ClockId clock = 0; clock < machine.zone_size(); ++clock)
      blur_.oldest.push_back(Bound::from_raw(in.near(0)));
    for (LocationId at = 0; at < machine.location_count(); ++at) blur_.reached.push_back(in.flag());
  }
  for (size_t left = in.count(); left > 0; --left) {
    if (!is_blurred() && window_.lane_count() > kMostLanes) throw DamagedState();
    State& state = states_.emplace_back(State{{}, 0, Zone::zero(axis_.clock + 1), {}, {}, {}});
    for (size_t lane = 0; !is_blurred() && lane < window_.lane_count(); ++lane) {
      state.cut[lane] = window_.tip(lane) - in.below(window_.slots(lane).size() + 1);
    }
    state.location = in.below(machine.location_count());
    for (Bound& bound : state.zone.cells()) bound = Bound::from_raw(in.near(0));
    state.limit = is_blurred() ? Moment::never() : window_.limit(state.cut);
    state.end = axis_.end(state.zone);
    state.entries = load_entries(in, *property_, now_);
  }
}

}  // namespace skewmon::internal
