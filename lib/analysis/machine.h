// An automaton made total: from every location, each letter has moves whose guards cover all clock values.
#pragma once

#include <span>
#include <vector>

#include "property/automaton.h"

namespace skewmon::internal {

// An action of the alphabet, by its position in Machine::alphabet().
using Letter = uint32_t;

struct Move {
  static constexpr uint32_t kNoEdge = UINT32_MAX;

  Guard guard;
  ClockSet reset = 0;
  LocationId target = 0;
  uint32_t edge = kNoEdge;  // its place in Automaton::edges; kNoEdge where `otherwise` applies

  [[nodiscard]] bool acts_like(const Move& other) const {
    return target == other.target && reset == other.reset;
  }
};

class Machine {
 public:
  // Throws InputError when edges overlap or a deadline is ill-formed.
  explicit Machine(const Automaton& automaton);

  [[nodiscard]] ClockId zone_size() const { return zone_size_; }
  [[nodiscard]] LocationId location_count() const { return static_cast<LocationId>(locations_.size()); }
  [[nodiscard]] const std::vector<ActionId>& alphabet() const { return alphabet_; }
  [[nodiscard]] std::optional<Letter> letter(ActionId action) const;

  [[nodiscard]] const std::vector<Move>& moves(LocationId from, Letter letter) const {
    const Place& place = locations_[from];
    return place.choices[place.choice_of[letter]];
  }
  // The distinct results of moves() over all letters.
  [[nodiscard]] const std::vector<std::vector<Move>>& choices(LocationId from) const {
    return locations_[from].choices;
  }

  // Holds until one of the location's deadlines does. Empty when it has none.
  [[nodiscard]] const Guard& invariant(LocationId location) const { return locations_[location].invariant; }
  [[nodiscard]] LocationId deadline_target(LocationId location) const {
    return locations_[location].deadline_target;
  }

  [[nodiscard]] ClockSet every_clock() const { return (ClockSet{2} << (zone_size_ - 1)) - 2; }
  // The clocks that may be read before they are next reset.
  [[nodiscard]] ClockSet live_clocks(LocationId location) const { return locations_[location].live; }
  // The largest constant that the clock is compared with, in magnitude.
  [[nodiscard]] int64_t ceiling(ClockId clock) const { return ceilings_[clock]; }
  [[nodiscard]] const std::vector<Constraint>& diagonals() const { return diagonals_; }

  // True when the letter changes nothing that any future could show, wherever it occurs.
  [[nodiscard]] bool is_inert(Letter letter) const;

 private:
  struct Place {
    std::vector<std::vector<Move>> choices;
    std::vector<uint32_t> choice_of;  // by letter
    Guard invariant;
    LocationId deadline_target = kViolated;
    ClockSet live = 0;
    uint32_t group = 0;  // locations of one group behave alike
  };

  void add_deadlines(const Automaton& automaton);
  void add_moves(const Automaton& automaton, LocationId from, const std::vector<uint32_t>& edges);
  [[nodiscard]] std::vector<Move> complete(const Automaton& automaton, LocationId from,
                                           const std::vector<uint32_t>& edges) const;
  void note_reads(LocationId location, const Guard& guard);
  void spread_liveness();
  void group_alike(const Automaton& automaton);

  ClockId zone_size_;
  std::vector<ActionId> alphabet_;
  std::vector<Place> locations_;
  std::vector<int64_t> ceilings_;
  std::vector<Constraint> diagonals_;
};

}  // namespace skewmon::internal
