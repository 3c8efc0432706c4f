#include "checkpoint/run_decoder.h"

#include "stored/constraints.h"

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

}  // namespace

RunDecoder::RunDecoder(const Property& property, Correspondence ids)
    : property_(property), ids_(std::move(ids)), start_(property), halfway_(property) {
  ids_.clocks.push_back(property.date_clock());
}

Letter RunDecoder::letter_of(uint32_t action) const { return mapped(ids_.letters, action); }
LocationId RunDecoder::location_of(uint32_t location) const { return mapped(ids_.locations, location); }

void RunDecoder::read(const stored::Run& stored, std::span<const States> leading, Run& run,
                      const RunContext& context) {
  if (!stored.has_estimate()) return run.replay(read(stored.episode()), stored.permanent(), context);
  Run::Parts& parts = run.parts();
  parts.is_permanent = stored.permanent();
  read(stored.estimate(), leading, parts.estimate);
  parts.rounds.restore(read(stored.round()));
  parts.imprecision = read(stored.imprecision());
  read(stored.history(), parts.history);
  parts.pairing.restore(read(stored.pairing()));
  const std::vector<Event> deferred = read(stored.deferred());
  parts.deferred.assign(deferred.begin(), deferred.end());
}

Event RunDecoder::read(const stored::Event& stored) const {
  const Instant stamp{stored.stamp_ns()};
  return {stamp - Duration{stored.before_ns()},
          stamp + Duration{stored.after_ns()},
          stamp,
          letter_of(stored.action()),
          stored.serial(),
          {stored.causes().begin(), stored.causes().end()}};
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
    std::optional<Zone> zone = Zone::of(set.axis().clock + 1, read(state.zone(), set.axis().clock + 1));
    if (!zone) throw DamagedState();
    set.restore(cut, has_cuts, location_of(state.location()), std::move(*zone), read(state.entries()));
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
  history.restore(stored.has_fresh_at_ns() ? std::optional(Instant{stored.fresh_at_ns()}) : std::nullopt,
                  stored.has_start() ? &start_ : nullptr, stored.has_halfway() ? &halfway_ : nullptr,
                  read(stored.events()));
}

Pairing::Contents RunDecoder::read(const stored::Pairing& stored) const {
  const auto referred = [this](const stored::Pairing::Reference& event) {
    return Pairing::Reference{event.serial(), letter_of(event.action()), {event.latest_ns()}};
  };
  const auto pair_of = [this](uint64_t pair) { return ids_.causes[checked_index(pair, ids_.causes.size())]; };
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
