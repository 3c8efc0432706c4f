#include "engine/estimate/episode_proof.h"

#include <algorithm>
#include <array>
#include <bit>

namespace skewmon::internal {
namespace {

// Bit i stands for event i.
using EventSet = uint32_t;

constexpr EventSet just(size_t event) { return EventSet{1} << event; }
size_t first_of(EventSet events) { return static_cast<size_t>(std::countr_zero(events)); }

// The timings of an episode's known events.
class Timings {
 public:
  Timings(const Property& property, std::span<const Arrival> episode)
      : property_(property), episode_(episode), base_(episode.front().stamp) {}

  // False when an effect has no sure cause, or the constraints leave no timing.
  [[nodiscard]] bool build(Moment known) {
    order_by_clocks();
    for (size_t event = 0; event < episode_.size(); ++event) {
      if (Moment::at(opens_[event]) <= known) known_ |= just(event);
    }
    return pair_effects() && find_shortest_paths();
  }

  [[nodiscard]] EventSet known() const { return known_; }
  [[nodiscard]] Instant opening(size_t event) const { return opens_[event]; }
  // These four are about known events.
  [[nodiscard]] int64_t most_between(size_t from, size_t to) const { return most_[to + 1][from + 1]; }
  [[nodiscard]] Instant earliest(size_t event) const { return base_ - Duration{most_[0][event + 1]}; }
  [[nodiscard]] Instant latest(size_t event) const { return base_ + Duration{most_[event + 1][0]}; }
  [[nodiscard]] bool precedes(size_t first, size_t second) const {
    return (before_[second] & just(first)) != 0 || most_between(second, first) < 0;
  }

 private:
  [[nodiscard]] const LetterInfo& info(size_t event) const {
    return property_.letters()[episode_[event].letter];
  }

  void order_by_clocks() {
    for (size_t event = 0; event < episode_.size(); ++event) {
      const Arrival& arrival = episode_[event];
      opens_[event] = arrival.earliest;
      before_[event] = tied_to_[event] = 0;
      const ClockName clock = clock_name(property_, arrival.letter, arrival.instance);
      for (size_t other = 0; other < event && !arrival.is_alone; ++other) {
        const Arrival& earlier = episode_[other];
        if (earlier.is_alone || clock_name(property_, earlier.letter, earlier.instance) != clock) continue;
        if (arrival.tie.drift && arrival.era == earlier.era && arrival.tie == earlier.tie)
          tied_to_[event] |= just(other);
        if (!arrival.tie.keeps_order(earlier.position(), arrival.position())) continue;
        before_[event] |= just(other) | before_[other];
        opens_[event] = std::max(opens_[event], opens_[other]);
      }
    }
  }

  // As Pairing does, for as long as the oldest unpaired cause is the right one.
  [[nodiscard]] bool pair_effects() {
    std::array<uint8_t, kLongestProvenEpisode> by_opening;
    std::array<CauseSet, kLongestProvenEpisode> unpaired;
    size_t count = 0;
    for (EventSet left = known_; left != 0; left &= left - 1) {
      const size_t event = first_of(left);
      size_t place = count++;
      for (; place > 0 && opens_[by_opening[place - 1]] > opens_[event]; --place)
        by_opening[place] = by_opening[place - 1];
      by_opening[place] = static_cast<uint8_t>(event);
      unpaired[event] = info(event).cause_in;
    }
    const std::span events(by_opening.data(), count);
    for (const size_t effect : events) {
      for (CauseSet pairs = info(effect).effect_in; pairs != 0; pairs &= pairs - 1) {
        const CauseSet pair = pairs & (0 - pairs);
        const auto cause =
            std::find_if(events.begin(), events.end(), [&](size_t e) { return (unpaired[e] & pair) != 0; });
        if (cause == events.end() || (before_[*cause] & just(effect)) != 0) return false;
        unpaired[*cause] &= ~pair;
        for (const size_t follower : events) {
          if (follower == effect || (before_[follower] & just(effect)) != 0)
            before_[follower] |= just(*cause) | before_[*cause];
        }
      }
    }
    return true;
  }

  // Drift is rounded as ClockKnowledge rounds it, from the clock's first stamp.
  void tie(size_t event, std::array<int64_t, kLongestProvenEpisode>& wander, EventSet& rounded) {
    const EventSet others = tied_to_[event] & known_;
    wander[event] = 0;
    if (others == 0) return;
    const Tie& tie = episode_[event].tie;
    const Drift drift = tie.drift.value_or(Drift{});
    const Duration elapsed = episode_[event].stamp - episode_[first_of(others)].stamp;
    wander[event] = drift.over(elapsed).ns;
    if (drift.rounds(elapsed)) rounded |= just(event);
    for (EventSet left = others; left != 0; left &= left - 1) {
      const size_t other = first_of(left);
      const int64_t apart = (episode_[event].stamp - episode_[other].stamp).ns;
      const int64_t slack =
          wander[event] - wander[other] + tie.jitter.ns + (rounded >> event & 1U) + (rounded >> other & 1U);
      most_[event + 1][other + 1] = std::min(most_[event + 1][other + 1], apart + slack);
      most_[other + 1][event + 1] = std::min(most_[other + 1][event + 1], slack - apart);
    }
  }

  [[nodiscard]] bool find_shortest_paths() {
    const size_t size = episode_.size() + 1;
    most_[0][0] = 0;
    for (size_t event = 0; event < episode_.size(); ++event) {
      const Arrival& arrival = episode_[event];
      most_[0][event + 1] = (base_ - arrival.earliest).ns;
      most_[event + 1][0] = (arrival.latest - base_).ns;
      for (size_t other = 0; other < episode_.size(); ++other) {
        const int64_t most = other == event ? 0 : (arrival.latest - episode_[other].earliest).ns;
        const bool is_first = (before_[other] & just(event)) != 0 && (known_ & just(other)) != 0;
        most_[event + 1][other + 1] = is_first ? std::min<int64_t>(most, 0) : most;
      }
    }
    std::array<int64_t, kLongestProvenEpisode> wander;
    EventSet rounded = 0;
    for (EventSet left = known_; left != 0; left &= left - 1) tie(first_of(left), wander, rounded);
    // Paths through the base are in place already, so it goes last.
    for (size_t via = size; via-- > 0;) {
      for (size_t from = 0; from < size; ++from) {
        const int64_t so_far = most_[from][via];
        for (size_t to = 0; to < size; ++to)
          most_[from][to] = std::min(most_[from][to], so_far + most_[via][to]);
        if (most_[from][from] < 0) return false;
      }
    }
    return true;
  }

  const Property& property_;
  std::span<const Arrival> episode_;
  Instant base_;
  EventSet known_ = 0;
  std::array<Instant, kLongestProvenEpisode> opens_;
  std::array<EventSet, kLongestProvenEpisode> before_;   // all that must precede it
  std::array<EventSet, kLongestProvenEpisode> tied_to_;  // earlier in the episode
  // The most by which one date can exceed another: the base's, and then the events'.
  std::array<std::array<int64_t, kLongestProvenEpisode + 1>, kLongestProvenEpisode + 1> most_;
};

// The run that all timings share.
class SharedRun {
 public:
  SharedRun(const Property& property, const Timings& timings)
      : property_(property), timings_(timings), location_(property.automaton().initial) {}

  [[nodiscard]] LocationId location() const { return location_; }

  // False, with no change, unless every timing is undecided before the event, takes one move, and is after
  // it.
  [[nodiscard]] bool take(size_t event, Letter letter) {
    if (!holds(undecided(), event, 0)) return false;
    const std::vector<Move>& moves = property_.machine().moves(location_, letter);
    const auto move =
        std::find_if(moves.begin(), moves.end(), [&](const Move& m) { return holds(m.guard, event, 0); });
    if (move == moves.end()) return false;
    const std::vector<Guard>& after = property_.verdict_sets(move->target).undecided;
    if (after.size() != 1 || !holds(after[0], event, move->reset)) return false;
    for (ClockSet clocks = move->reset; clocks != 0; clocks &= clocks - 1)
      reset_by_[std::countr_zero(clocks)] = static_cast<uint8_t>(event);
    was_reset_ |= move->reset;
    location_ = move->target;
    return true;
  }

  // When waiting first decides some timing. It keeps lower bounds and differences true.
  [[nodiscard]] Moment deadline() const {
    Moment first = Moment::never();
    for (const Constraint& constraint : undecided()) {
      if (constraint.right != 0) continue;
      const Instant reached =
          timings_.earliest(reset_by_[constraint.left]) + Duration{constraint.bound.value()};
      first = std::min(first, constraint.bound.is_strict() ? Moment::at(reached) : Moment::after(reached));
    }
    return first;
  }

  [[nodiscard]] Moment expiry() const {
    if (!property_.memory().expires(location_)) return Moment::never();
    Moment expiry = Moment::always();
    for (ClockSet live = property_.machine().live_clocks(location_); live != 0; live &= live - 1) {
      const auto clock = static_cast<ClockId>(std::countr_zero(live));
      expiry = std::max(expiry, Moment::after(timings_.latest(reset_by_[clock]) +
                                              Duration{property_.machine().ceiling(clock)}));
    }
    return expiry;
  }

 private:
  [[nodiscard]] const Guard& undecided() const { return property_.verdict_sets(location_).undecided[0]; }

  // The constant zero is a clock that the event has just reset.
  [[nodiscard]] bool holds(const Guard& guard, size_t event, ClockSet reset) const {
    const auto is_known = [&](ClockId clock) { return clock == 0 || contains(was_reset_ | reset, clock); };
    const auto since = [&](ClockId clock) {
      return clock == 0 || contains(reset, clock) ? event : reset_by_[clock];
    };
    return std::all_of(guard.begin(), guard.end(), [&](const Constraint& c) {
      return is_known(c.left) && is_known(c.right) &&
             timings_.most_between(since(c.left), since(c.right)) <= c.bound.whole().value();
    });
  }

  const Property& property_;
  const Timings& timings_;
  LocationId location_;
  ClockSet was_reset_ = 0;
  std::array<uint8_t, 8 * sizeof(ClockSet)> reset_by_;  // by clock, an event
};

std::optional<size_t> first_in_every_timing(const Timings& timings, EventSet events) {
  size_t first = first_of(events);
  for (EventSet left = events & (events - 1); left != 0; left &= left - 1) {
    if (timings.precedes(first_of(left), first)) first = first_of(left);
  }
  for (EventSet left = events & ~just(first); left != 0; left &= left - 1) {
    if (!timings.precedes(first, first_of(left))) return std::nullopt;
  }
  return first;
}

}  // namespace

EpisodeProof prove_episode(const Property& property, std::span<const Arrival> episode, Moment known) {
  Timings timings(property, episode);
  if (!timings.build(known)) return {.location = property.automaton().initial};
  EventSet left = 0;
  Moment unsure_from = Moment::never();
  Instant closes = episode.front().latest;
  for (size_t event = 0; event < episode.size(); ++event) {
    closes = std::max(closes, episode[event].latest);
    if ((timings.known() & just(event)) == 0) {
      unsure_from = std::min(unsure_from, Moment::at(timings.opening(event)));
    } else if (!property.letters()[episode[event].letter].inert) {
      left |= just(event);
    }
  }
  SharedRun run(property, timings);
  while (left != 0) {
    const std::optional<size_t> next = first_in_every_timing(timings, left);
    if (!next || !run.take(*next, episode[*next].letter)) break;
    left &= ~just(*next);
  }
  for (; left != 0; left &= left - 1)
    unsure_from = std::min(unsure_from, Moment::at(timings.earliest(first_of(left))));
  const Moment deadline = run.deadline();
  const Moment rest =
      unsure_from == Moment::never() ? std::max(run.expiry(), Moment::at(closes)) : Moment::never();
  return {std::min(unsure_from, deadline), rest, run.location(), deadline};
}

}  // namespace skewmon::internal
