#include "checkpoint/run_encoder.h"

#include <bit>

#include "checkpoint/clock_codec.h"
#include "stored/constraints.h"

namespace skewmon::internal {

RunEncoder::RunEncoder(const Property& property)
    : property_(property),
      snapshot_(property),
      used_actions_(property.letters().size()),
      used_locations_(property.machine().location_count()) {}

void RunEncoder::write(const Run& run, size_t first_state, stored::Run& out) {
  const RunParts& parts = run.parts();
  out.set_permanent(parts.is_permanent);
  if (parts.estimate.form() == Estimate::Form::kPlain) {
    for (const PlainEstimate::Step& step : parts.estimate.episode()) write(step.event(), *out.add_episode());
    return;
  }
  if (!parts.estimate.has_zones()) return write(parts.estimate.proven(), *out.mutable_proven());
  write(parts.estimate, first_state, *out.mutable_estimate());
  write(parts.rounds.current(), *out.mutable_round());
  if (parts.imprecision.marks(Moment::always())) write(parts.imprecision, *out.mutable_imprecision());
  write(parts.history, *out.mutable_history());
  if (!property_.spec().causes.empty()) write(parts.pairing.contents(), *out.mutable_pairing());
  for (const Event& event : parts.deferred) write(event, *out.add_deferred());
  if (!parts.foresight) return;
  write(*parts.foresight, *out.mutable_foresight());
  encode(parts.clocks, *out.mutable_clocks());
}

void RunEncoder::write(const Arrival& arrival, stored::Arrival& out) {
  write(Event{arrival.earliest, arrival.latest, arrival.stamp, arrival.letter}, *out.mutable_event());
  out.set_due_before_ns((arrival.stamp - arrival.due).ns);
  out.set_era(arrival.era);
  out.set_instance(arrival.instance);
  encode(arrival.tie, *out.mutable_tie());
  out.set_alone(arrival.is_alone);
  if (arrival.strand) out.set_strand(*arrival.strand);
}

void RunEncoder::write(const ProvenEstimate& proven, stored::ProvenEpisode& out) {
  for (const Arrival& arrival : proven.arrivals()) write(arrival, *out.add_arrivals());
  const Outlook& outlook = proven.outlook();
  if (outlook.entries.never != Moment::never()) out.set_quiet_end(outlook.entries.never.ticks);
  if (outlook.rest != Moment::never()) out.set_rest(outlook.rest.ticks);
}

void RunEncoder::write(const Foresight& foresight, stored::Foresight& out) {
  const Foresight::Contents& held = foresight.contents();
  for (const Arrival& arrival : held.arrived) write(arrival, *out.add_arrived());
  for (const Event& event : held.paired) write(event, *out.add_paired());
  for (const Event& event : held.upcoming) write(event, *out.add_upcoming());
  if (held.closes) out.set_closes_ns(held.closes->ns);
  write(foresight.sequencer().contents(), out);
  write(foresight.knowledge(), out);
}

void RunEncoder::write(const Sequencer::Contents& sequenced, stored::Foresight& out) {
  const auto write_mark = [](const Sequencer::Mark& mark, stored::Foresight::Mark& written) {
    written.set_serial(mark.serial);
    written.set_stamp_ns(mark.stamp.ns);
    written.set_earliest_ns(mark.earliest.ns);
  };
  out.set_serials(sequenced.serials);
  for (const Event& event : sequenced.held) write(event, *out.add_sequenced());
  for (const Sequencer::Lane& lane : sequenced.lanes) {
    stored::Foresight::Lane& written = *out.add_lanes();
    written.set_key(lane.key);
    written.set_action(number_of_action(lane.letter));
    written.set_instance(lane.instance);
    written.set_over_ns(lane.over.ns);
    written.set_strand(lane.strand);
    const size_t count = lane.marks.size();
    write_mark(lane.marks.back(), *written.mutable_last());
    if (count > 1) write_mark(lane.marks[count - 2], *written.mutable_last_but_one());
    for (size_t mark = 0; mark + 2 < count; ++mark) write_mark(lane.marks[mark], *written.add_earlier());
  }
}

void RunEncoder::write(const ClockKnowledge& knowledge, stored::Foresight& out) {
  for (const ClockKnowledge::Clock& clock : knowledge.contents().clocks) {
    stored::Foresight::Clock& written = *out.add_clocks();
    written.set_id(clock.id);
    written.set_action(number_of_action(clock.letter));
    written.set_instance(clock.instance);
    written.set_era(clock.era);
    encode(clock.tie, *written.mutable_tie());
    written.set_first_stamp_ns(clock.first_stamp.ns);
    written.set_over_ns(clock.over.ns);
  }
  if (const std::optional<Instant> until = knowledge.contents().blind_until)
    out.set_blind_until_ns(until->ns);
  const TimingFront::Contents& front = knowledge.front().contents();
  for (const TimingFront::Date& date : front.dates) {
    stored::Foresight::Date& written = *out.add_dates();
    written.set_serial(date.serial);
    written.set_action(number_of_action(date.letter));
    written.set_lane(date.lane);
    written.set_stamp_ns(date.stamp.ns);
    written.set_latest_ns(date.latest.ns);
    for (CauseSet pairs = date.unpaired; pairs != 0; pairs &= pairs - 1)
      written.add_unpaired(std::countr_zero(pairs));
    written.set_wanted_for(date.wanted_for);
  }
  encode(front.hidden, *out.mutable_hidden());
  encode(front.zone, *out.mutable_timings());
}

void RunEncoder::write(const Event& event, stored::Event& out) {
  out.set_action(number_of_action(event.letter));
  out.set_stamp_ns(event.stamp.ns);
  out.set_before_ns((event.stamp - event.earliest).ns);
  out.set_after_ns((event.latest - event.stamp).ns);
  out.set_serial(event.serial);
  for (const uint64_t cause : event.causes) out.add_causes(cause);
  if (event.reading) encode(*event.reading, event.stamp, *out.mutable_reading());
}

void RunEncoder::write(const Failure& failure, stored::Failure& out) {
  out.set_location(number_of_location(failure.from));
  if (failure.letter == Failure::kTimePassing)
    return encode(property_.verdict_sets(failure.from).never[failure.index], *out.mutable_guard());
  out.set_action(number_of_action(failure.letter));
  encode(property_.machine().moves(failure.from, failure.letter)[failure.index].guard, *out.mutable_guard());
}

void RunEncoder::write(const Entries& entries, stored::Entries& out) {
  if (entries.inevitable != Moment::never()) out.set_inevitable(entries.inevitable.ticks);
  if (entries.never == Moment::never()) return;
  out.set_never(entries.never.ticks);
  write(entries.failure, *out.mutable_failure());
}

void RunEncoder::write(const Window& window, stored::Estimate& out) {
  if (window.closes() != Moment::always()) out.set_closes(window.closes().ticks);
  if (window.misordered_until() != Moment::always())
    out.set_misordered_until(window.misordered_until().ticks);
  for (size_t index = 0; index < window.lane_count(); ++index) {
    stored::Estimate::Lane& lane = *out.add_lanes();
    lane.set_shared(window.is_shared(index));
    for (const Window::Slot& slot : window.slots(index)) {
      stored::Estimate::Slot& written = *lane.add_slots();
      write(slot.event, *written.mutable_event());
      written.set_over_sooner_ns((slot.event.latest - slot.over).ns);
      for (const Window::Need& need : slot.needs) {
        const auto count = static_cast<int32_t>(need.count - window.first(need.lane));
        if (count <= 0) continue;
        stored::Estimate::Need& open = *written.add_needs();
        open.set_lane(need.lane);
        open.set_count(count);
      }
    }
  }
}

void RunEncoder::write(const State& state, const Estimate& estimate, stored::State& out) {
  const Window& window = estimate.set().window();
  for (size_t lane = 0; estimate.form() == Estimate::Form::kExact && lane < window.lane_count(); ++lane)
    out.add_taken(state.cut[lane] - window.first(lane));
  out.set_location(number_of_location(state.location));
  encode(state.zone, *out.mutable_zone());
  write(state.entries, *out.mutable_entries());
  encode(state.hidden, *out.mutable_hidden());
}

void RunEncoder::write(const Estimate& estimate, size_t first_state, stored::Estimate& out) {
  const StateSet& set = estimate.set();
  out.set_now(set.now().ticks);
  out.set_base_ns(set.axis().base.ns);
  write(set.window(), out);
  for (const State& state : std::span(set.states()).subspan(first_state))
    write(state, estimate, *out.add_states());
  write(set.certain(), *out.mutable_certain());
  out.set_suspended(estimate.form() == Estimate::Form::kSuspended);
  if (estimate.form() != Estimate::Form::kApproximate) return;
  const ApproximateEstimate::Knowledge& known = estimate.approximation();
  stored::Estimate::Approximation& approximation = *out.mutable_approximation();
  for (const Letter letter : known.letters) approximation.add_actions(number_of_action(letter));
  for (ClockId clock = 1; clock < known.oldest.size(); ++clock)
    encode(Constraint{clock, set.axis().clock, known.oldest[clock]}, *approximation.mutable_oldest());
  for (LocationId at = 0; at < known.reached.size(); ++at) {
    if (known.reached[at]) approximation.add_reached(number_of_location(at));
  }
}

void RunEncoder::write(const Round& round, stored::Round& out) {
  out.set_verdict(static_cast<v1::Verdict::Kind>(round.verdict));
  out.set_some_hold(round.some_hold);
  if (round.failure) write(*round.failure, *out.mutable_failure());
  out.set_start(round.start.ticks);
  if (round.due != Moment::never()) out.set_due(round.due.ticks);
  out.set_since_ns(round.since.ns);
  out.set_idle_rounds(round.idle_rounds);
  out.set_starts_idle(round.starts_idle);
  out.set_follows_inconclusive(round.follows_inconclusive);
}

void RunEncoder::write(const Imprecision& imprecision, stored::Imprecision& out) const {
  out.set_location((imprecision.inexact & kLocationBit) != 0);
  for (ClockId clock = 1; clock < property_.date_clock(); ++clock) {
    if (contains(imprecision.inexact, clock)) out.add_clocks(clock);
  }
  if (imprecision.exact_from != Moment::always()) out.set_exact_from(imprecision.exact_from.ticks);
}

void RunEncoder::write(const History& history, stored::History& out) {
  if (const std::optional<Instant> fresh_at = history.fresh_at()) {
    out.set_fresh_at_ns(fresh_at->ns);
  } else if (history.unpack_start(snapshot_)) {
    write(snapshot_, 0, *out.mutable_start());
  }
  for (const Event& event : history.events()) write(event, *out.add_events());
  if (history.unpack_halfway(snapshot_)) write(snapshot_, 0, *out.mutable_halfway());
}

void RunEncoder::write(const Pairing::Contents& pairing, stored::Pairing& out) {
  const auto refer = [this](const Pairing::Reference& event, stored::Pairing::Reference& reference) {
    reference.set_serial(event.serial);
    reference.set_action(number_of_action(event.letter));
    reference.set_latest_ns(event.latest.ns);
  };
  out.set_serials(pairing.serials);
  for (const Pairing::Unpaired& causes : pairing.unpaired) {
    stored::Pairing::Unpaired& written = *out.add_causes();
    written.set_over(causes.over);
    for (const Pairing::Reference& cause : causes.open) refer(cause, *written.add_open());
  }
  for (const Event& event : pairing.held) write(event, *out.add_held());
  for (const Pairing::Unresolved& unresolved : pairing.unresolved) {
    stored::Pairing::Unresolved& written = *out.add_unresolved();
    refer(unresolved.effect, *written.mutable_effect());
    written.set_pair(unresolved.pair);
  }
}

void RunEncoder::write_uses(stored::Checkpoint& out) const {
  for (Letter letter = 0; letter < used_actions_.size(); ++letter) {
    if (used_actions_[letter]) out.add_used_actions(letter);
  }
  for (LocationId at = 0; at < used_locations_.size(); ++at) {
    if (used_locations_[at]) out.add_used_locations(at);
  }
}

}  // namespace skewmon::internal
