#include "checkpoint/run_decoder.h"

#include "checkpoint/clock_codec.h"
#include "stored/constraints.h"
#include "stored/dates.h"

namespace skewmon::internal {
namespace {

template <typename Id>
Id mapped(const std::vector<std::optional<Id>>& ids, uint32_t stored) {
  const std::optional<Id>& id = ids[checked_index(stored, ids.size())];
  if (!id) throw DamagedState();
  return *id;
}

// The guard that was stored or, if it is spelt otherwise now, one that holds where it did.
uint32_t closest_guard(const std::vector<Guard>& guards, const Guard& stored, ClockId zone_size) {
  auto found = std::find(guards.begin(), guards.end(), stored);
  if (Zone zone = Zone::everything(zone_size); found == guards.end() && zone.constrain(stored))
    found =
        std::find_if(guards.begin(), guards.end(), [&](const Guard& g) { return Zone(zone).constrain(g); });
  return checked_index(found - guards.begin(), guards.size());
}

Zone zone_of(ClockId size, const Guard& constraints) {
  std::optional<Zone> zone = Zone::of(size, constraints);
  if (!zone) throw DamagedState();
  return std::move(*zone);
}

}  // namespace

RunDecoder::RunDecoder(const Property& property, Correspondence ids)
    : property_(property), ids_(std::move(ids)), start_(property), halfway_(property) {}

Letter RunDecoder::letter_of(uint32_t action) const { return mapped(ids_.letters, action); }
uint32_t RunDecoder::pair_of(uint64_t pair) const {
  return ids_.causes[checked_index(pair, ids_.causes.size())];
}
LocationId RunDecoder::location_of(uint32_t location) const { return mapped(ids_.locations, location); }

void RunDecoder::read(const stored::Run& stored, std::span<const States> leading, Run& run,
                      const RunContext& context) {
  if (!stored.has_estimate() && property_.is_sharp()) return read_proven(stored, run);
  if (!stored.has_estimate()) return run.replay(read(stored.episode()), stored.permanent(), context);
  if (stored.has_foresight() && !property_.is_sharp()) throw DamagedState();
  RunParts& parts = run.parts();
  parts.is_permanent = stored.permanent();
  read(stored.estimate(), leading, parts.estimate);
  parts.rounds.restore(read(stored.round()));
  parts.imprecision = read(stored.imprecision());
  read(stored.history(), parts.history);
  parts.pairing.restore(read(stored.pairing()));
  const std::vector<Event> deferred = read(stored.deferred());
  parts.deferred.assign(deferred.begin(), deferred.end());
  parts.clocks =
      stored.has_clocks() ? decode(stored.clocks()) : ClockStanding{parts.estimate.now().instant()};
  if (!parts.foresight) return;
  // A run from before the property was sharp has no foresight, and may have put off events that commuted.
  Foresight::Contents held{{},
                           {},
                           std::exchange(parts.deferred, {}),
                           date_if(stored.foresight().has_closes_ns(), stored.foresight().closes_ns())};
  for (const stored::Arrival& arrival : stored.foresight().arrived()) held.arrived.push_back(read(arrival));
  for (const stored::Event& event : stored.foresight().paired()) held.paired.push_back(read(event));
  for (const stored::Event& event : stored.foresight().upcoming()) held.upcoming.push_back(read(event));
  Sequencer::Contents sequenced = read_sequenced(stored.foresight());
  sequenced.serials = std::max(sequenced.serials, stored.pairing().serials());
  parts.foresight->restore(std::move(held), std::move(sequenced), read_clocks(stored.foresight()),
                           read_front(stored.foresight()));
}

void RunDecoder::read_proven(const stored::Run& stored, Run& run) const {
  const stored::ProvenEpisode& proven = stored.proven();
  std::vector<Arrival> episode;
  for (const stored::Arrival& arrival : proven.arrivals()) episode.push_back(read(arrival));
  Moment quiet_end = proven.has_quiet_end() ? Moment{proven.quiet_end()} : Moment::never();
  for (const stored::Event& event : stored.episode()) {
    episode.push_back(Arrival::untied(read(event)));
    quiet_end = Moment::at(episode.back().earliest);
  }
  run.replay(episode, stored.permanent(), quiet_end,
             proven.has_rest() ? Moment{proven.rest()} : Moment::never());
}

Arrival RunDecoder::read(const stored::Arrival& stored) const {
  const Event event = read(stored.event());
  return {event.stamp - Duration{stored.due_before_ns()},
          event.earliest,
          event.latest,
          event.stamp,
          event.letter,
          stored.era(),
          stored.instance(),
          decode(stored.tie()),
          stored.alone(),
          stored.has_strand() ? std::optional(stored.strand()) : std::nullopt};
}

Sequencer::Contents RunDecoder::read_sequenced(const stored::Foresight& stored) const {
  const auto mark = [](const stored::Foresight::Mark& m) {
    return Sequencer::Mark{m.serial(), {m.stamp_ns()}, {m.earliest_ns()}};
  };
  Sequencer::Contents sequenced{stored.serials(), {}, read(stored.sequenced())};
  for (const stored::Foresight::Lane& lane : stored.lanes()) {
    sequenced.lanes.push_back(
        {lane.key(), letter_of(lane.action()), lane.instance(), {lane.over_ns()}, lane.strand()});
    auto& marks = sequenced.lanes.back().marks;
    for (const stored::Foresight::Mark& earlier : lane.earlier()) marks.push_back(mark(earlier));
    if (lane.last_but_one().serial() != 0) marks.push_back(mark(lane.last_but_one()));
    marks.push_back(mark(lane.last()));
  }
  return sequenced;
}

ClockKnowledge::Contents RunDecoder::read_clocks(const stored::Foresight& stored) const {
  ClockKnowledge::Contents known{{}, date_if(stored.has_blind_until_ns(), stored.blind_until_ns())};
  for (const stored::Foresight::Clock& clock : stored.clocks()) {
    known.clocks.push_back({clock.id(),
                            letter_of(clock.action()),
                            clock.instance(),
                            clock.era(),
                            decode(clock.tie()),
                            {clock.first_stamp_ns()},
                            {clock.over_ns()}});
  }
  return known;
}

TimingFront::Contents RunDecoder::read_front(const stored::Foresight& stored) const {
  TimingFront::Contents front{{}, decode(stored.hidden())};
  for (const stored::Foresight::Date& date : stored.dates()) {
    CauseSet unpaired = 0;
    for (const uint32_t pair : date.unpaired()) unpaired |= CauseSet{1} << pair_of(pair);
    front.dates.push_back({date.serial(),
                           letter_of(date.action()),
                           date.lane(),
                           {date.stamp_ns()},
                           {date.latest_ns()},
                           unpaired,
                           date.wanted_for()});
  }
  const ClockId size = checked_index(1 + front.dates.size() + front.hidden.size(),
                                     uint64_t{2} * ClockKnowledge::kLargestFront);
  front.zone = zone_of(size, decode(stored.timings(), size));
  return front;
}

Event RunDecoder::read(const stored::Event& stored) const {
  const Instant stamp{stored.stamp_ns()};
  Event event{stamp - Duration{stored.before_ns()},
              stamp + Duration{stored.after_ns()},
              stamp,
              letter_of(stored.action()),
              stored.serial(),
              {stored.causes().begin(), stored.causes().end()}};
  if (stored.has_reading()) {
    event.reading = std::make_shared<const Reading>(decode(stored.reading(), stamp));
  } else if (property_.is_sharp()) {
    event.reading = std::make_shared<const Reading>(Reading{.own_earliest = event.earliest});
  }
  return event;
}

std::vector<Event> RunDecoder::read(const Events& stored) const {
  std::vector<Event> events;
  events.reserve(stored.size());
  for (const stored::Event& event : stored) events.push_back(read(event));
  return events;
}

Guard RunDecoder::read(const stored::Constraints& stored, ClockId zone_size) const {
  return ids_.translate(decode(stored, zone_size));
}

Failure RunDecoder::read(const stored::Failure& stored) const {
  const ClockId zone_size = property_.machine().zone_size();
  const LocationId from = location_of(stored.location());
  const Guard guard = read(stored.guard(), zone_size);
  if (!stored.has_action())
    return {from, Failure::kTimePassing, closest_guard(property_.verdict_sets(from).never, guard, zone_size)};
  const Letter letter = letter_of(stored.action());
  std::vector<Guard> guards;
  for (const Move& move : property_.machine().moves(from, letter)) guards.push_back(move.guard);
  return {from, letter, closest_guard(guards, guard, zone_size)};
}

Entries RunDecoder::read(const stored::Entries& stored) const {
  Entries entries;
  if (stored.has_inevitable()) entries.inevitable = {stored.inevitable()};
  if (!stored.has_never()) return entries;
  entries.never = {stored.never()};
  entries.failure = read(stored.failure());
  return entries;
}

ApproximateEstimate::Knowledge RunDecoder::read(const stored::Estimate::Approximation& stored) const {
  ApproximateEstimate::Knowledge known{{},
                                       std::vector(property_.date_clock(), Bound::none()),
                                       std::vector(property_.machine().location_count(), false)};
  for (const uint32_t action : stored.actions()) known.letters.push_back(letter_of(action));
  for (const Constraint& oldest : read(stored.oldest(), property_.date_clock() + 1))
    known.oldest[checked_index(oldest.left, known.oldest.size())] = oldest.bound;
  for (const uint32_t location : stored.reached()) known.reached[location_of(location)] = true;
  return known;
}

void RunDecoder::read(const stored::Estimate& stored, Window& window) const {
  for (const stored::Estimate::Lane& lane : stored.lanes()) {
    std::vector<Window::Slot> slots;
    for (const stored::Estimate::Slot& slot : lane.slots()) {
      Window::Slot& open = slots.emplace_back();
      open.event = read(slot.event());
      open.over = open.event.latest - Duration{slot.over_sooner_ns()};
      for (const stored::Estimate::Need& need : slot.needs()) {
        const uint32_t other = checked_index(need.lane(), std::min<size_t>(stored.lanes_size(), kMostLanes));
        open.needs.push_back({other, need.count()});
      }
    }
    window.restore_lane(std::move(slots), lane.shared());
  }
  window.restore_dates(stored.has_closes() ? Moment{stored.closes()} : Moment::always(),
                       stored.has_misordered_until() ? Moment{stored.misordered_until()} : Moment::always());
}

void RunDecoder::read(const States& stored, bool has_cuts, StateSet& set) const {
  const Window& window = set.window();
  const size_t lanes = has_cuts ? checked_index(window.lane_count(), kMostLanes + 1) : 0;
  for (const stored::State& state : stored) {
    if (static_cast<size_t>(state.taken_size()) != lanes) throw DamagedState();
    Cut cut{};
    for (int lane = 0; lane < state.taken_size(); ++lane)
      cut[lane] = checked_index(state.taken(lane), window.slots(lane).size() + 1);
    HiddenClocks hidden = decode(state.hidden());
    const ClockId size = set.axis().clock + 1 + hidden.size();
    set.restore(cut, has_cuts, location_of(state.location()), zone_of(size, read(state.zone(), size)),
                read(state.entries()), std::move(hidden));
  }
}

void RunDecoder::read(const stored::Estimate& stored, std::span<const States> leading,
                      Estimate& estimate) const {
  using Form = Estimate::Form;
  Form form = stored.suspended() ? Form::kSuspended : Form::kExact;
  ApproximateEstimate::Knowledge known;
  if (stored.has_approximation()) {
    form = Form::kApproximate;
    known = read(stored.approximation());
  }
  StateSet& set = estimate.restore(form, {stored.now()}, {stored.base_ns()}, std::move(known));
  read(stored, set.window());
  for (const States& states : leading) read(states, form == Form::kExact, set);
  read(stored.states(), form == Form::kExact, set);
  set.certain() = read(stored.certain());
}

Round RunDecoder::read(const stored::Round& stored) const {
  return {static_cast<VerdictKind>(checked_index(stored.verdict(), kVerdictKinds)),
          stored.some_hold(),
          stored.has_failure() ? std::optional(read(stored.failure())) : std::nullopt,
          {stored.start()},
          stored.has_due() ? Moment{stored.due()} : Moment::never(),
          {stored.since_ns()},
          static_cast<uint8_t>(checked_index(stored.idle_rounds(), Rounds::kMostIdleRounds + 1)),
          stored.starts_idle(),
          stored.follows_inconclusive()};
}

Imprecision RunDecoder::read(const stored::Imprecision& stored) const {
  Imprecision imprecision{stored.location() ? kLocationBit : 0};
  for (const uint32_t clock : stored.clocks())
    imprecision.inexact |= only(ids_.clocks[checked_index(clock, property_.date_clock())]);
  if (stored.has_exact_from()) imprecision.exact_from = {stored.exact_from()};
  return imprecision;
}

void RunDecoder::read(const stored::History& stored, History& history) {
  if (stored.has_start()) read(stored.start(), {}, start_);
  if (stored.has_halfway()) read(stored.halfway(), {}, halfway_);
  history.restore(date_if(stored.has_fresh_at_ns(), stored.fresh_at_ns()),
                  stored.has_start() ? &start_ : nullptr, stored.has_halfway() ? &halfway_ : nullptr,
                  read(stored.events()));
}

Pairing::Contents RunDecoder::read(const stored::Pairing& stored) const {
  const auto referred = [this](const stored::Pairing::Reference& event) {
    return Pairing::Reference{event.serial(), letter_of(event.action()), {event.latest_ns()}};
  };
  Pairing::Contents pairing{stored.serials(), std::vector<Pairing::Unpaired>(ids_.causes.size()),
                            read(stored.held())};
  for (int pair = 0; pair < stored.causes_size(); ++pair) {
    Pairing::Unpaired& causes = pairing.unpaired[pair_of(pair)];
    causes.over = stored.causes(pair).over();
    for (const stored::Pairing::Reference& cause : stored.causes(pair).open())
      causes.open.push_back(referred(cause));
  }
  for (const stored::Pairing::Unresolved& unresolved : stored.unresolved())
    pairing.unresolved.push_back({referred(unresolved.effect()), pair_of(unresolved.pair())});
  return pairing;
}

}  // namespace skewmon::internal
