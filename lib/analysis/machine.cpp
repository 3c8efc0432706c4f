#include "analysis/machine.h"

#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "base/text.h"
#include "time/time_text.h"
#include "zone/zone_set.h"

namespace skewmon::internal {
namespace {

// Bounds the table of moves, which has an entry for each location and letter.
constexpr size_t kLargestTable = 8'000'000;

template <typename T>
void sort_unique(std::vector<T>& items) {
  std::sort(items.begin(), items.end());
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

ClockSet clocks_read(const Guard& guard) {
  ClockSet clocks = 0;
  for (const Constraint& constraint : guard) clocks |= only(constraint.left) | only(constraint.right);
  return clocks;
}

// One valuation of `zone`, for a message.
std::string sample_text(const Automaton& automaton, Zone zone, ClockSet clocks) {
  std::vector<std::string> values;
  for (ClockId clock = 1; clock < zone.size(); ++clock) {
    if (!contains(clocks, clock)) continue;
    const int64_t least = -zone.bound(0, clock).whole().value();
    Zone point = zone;
    if (point.constrain(Guard{{clock, 0, Bound::at_most(least)}, {0, clock, Bound::at_most(-least)}})) {
      zone = point;
      values.push_back(automaton.clocks[clock - 1] + " = " + to_text(Duration{least}));
    } else {
      values.push_back(automaton.clocks[clock - 1] + " is just above " + to_text(Duration{least - 1}));
    }
  }
  return values.empty() ? "at any clock value" : "when " + absl::StrJoin(values, " and ");
}

[[noreturn]] void refuse_overlap(const Automaton& automaton, const Edge& first, const Edge& second,
                                 const Zone& both) {
  const std::string where = first.source.line == 0 ? "" : fmt::format(" (line {})", first.source.line);
  second.source.fail(
      fmt::format("the edges {}{} and {} overlap: both are open {}; give them guards that exclude each other",
                  quote(automaton.text(first)), where, quote(automaton.text(second)),
                  sample_text(automaton, both, clocks_read(first.when) | clocks_read(second.when))));
}

}  // namespace

Machine::Machine(const Automaton& automaton)
    : zone_size_(automaton.zone_size()), locations_(automaton.locations.size()), ceilings_(zone_size_, 0) {
  std::vector<std::vector<uint32_t>> edges_from(locations_.size());
  for (const Label& label : automaton.alphabet) {
    alphabet_.insert(alphabet_.end(), label.actions.begin(), label.actions.end());
  }
  for (uint32_t index = 0; index < automaton.edges.size(); ++index) {
    const Edge& edge = automaton.edges[index];
    if (is_sink(edge.from) && edge.to != edge.from) {
      edge.source.fail(quote(automaton.locations[edge.from].name) +
                       " is built in and no edge can leave it; give your location another name");
    }
    alphabet_.insert(alphabet_.end(), edge.on.actions.begin(), edge.on.actions.end());
    if (!is_sink(edge.from)) edges_from[edge.from].push_back(index);
  }
  sort_unique(alphabet_);
  if (alphabet_.size() * locations_.size() > kLargestTable) throw std::length_error("too many moves");
  add_deadlines(automaton);
  for (LocationId from = 0; from < location_count(); ++from) add_moves(automaton, from, edges_from[from]);
  sort_unique(diagonals_);
  spread_liveness();
  group_alike(automaton);
}

std::optional<Letter> Machine::letter(ActionId action) const {
  const auto found = std::lower_bound(alphabet_.begin(), alphabet_.end(), action);
  if (found == alphabet_.end() || *found != action) return std::nullopt;
  return static_cast<Letter>(found - alphabet_.begin());
}

bool Machine::is_inert(Letter letter) const {
  for (LocationId from = 0; from < location_count(); ++from) {
    for (const Move& move : moves(from, letter)) {
      if (locations_[move.target].group != locations_[from].group || (move.reset & live_clocks(from)) != 0)
        return false;
    }
  }
  return true;
}

void Machine::add_deadlines(const Automaton& automaton) {
  for (const Deadline& deadline : automaton.deadlines) {
    const std::string name = quote(automaton.locations[deadline.from].name);
    Place& place = locations_[deadline.from];
    if (is_sink(deadline.from)) deadline.source.fail(name + " is built in and cannot have a deadline");
    if (!is_sink(deadline.to)) deadline.source.fail(R"(a deadline must lead to "satisfied" or "violated")");
    if (!place.invariant.empty() && place.deadline_target != deadline.to) {
      deadline.source.fail("the deadlines of " + name + " lead to different locations; give them one target");
    }
    place.deadline_target = deadline.to;
    place.invariant.push_back(deadline.after.negated());
    note_reads(deadline.from, place.invariant);
  }
}

void Machine::add_moves(const Automaton& automaton, LocationId from, const std::vector<uint32_t>& edges) {
  std::vector<std::vector<uint32_t>> edges_on(alphabet_.size());
  for (const uint32_t index : edges) {
    note_reads(from, automaton.edges[index].when);
    for (const ActionId action : automaton.edges[index].on.actions) {
      if (const std::optional<Letter> on = letter(action)) edges_on[*on].push_back(index);
    }
  }
  Place& place = locations_[from];
  std::map<std::vector<uint32_t>, uint32_t> known;
  for (const std::vector<uint32_t>& open : edges_on) {
    const auto [choice, is_new] = known.try_emplace(open, place.choices.size());
    if (is_new) place.choices.push_back(complete(automaton, from, open));
    place.choice_of.push_back(choice->second);
  }
}

std::vector<Move> Machine::complete(const Automaton& automaton, LocationId from,
                                    const std::vector<uint32_t>& edges) const {
  std::vector<Move> moves;
  ZoneSet closed(Zone::everything(zone_size_));
  for (const uint32_t index : edges) {
    const Edge& edge = automaton.edges[index];
    Zone open = Zone::everything(zone_size_);
    if (!open.constrain(edge.when)) continue;
    const Move move{open.guard(), edge.reset, edge.to, index};
    for (const Move& earlier : moves) {
      Zone both = open;
      if (!earlier.acts_like(move) && both.constrain(earlier.guard)) {
        refuse_overlap(automaton, automaton.edges[earlier.edge], edge, both);
      }
    }
    moves.push_back(move);
    closed.subtract(open);
  }
  closed.merge();
  const bool stays = automaton.otherwise == Otherwise::kStay || is_sink(from);
  for (const Zone& zone : closed) moves.push_back({zone.guard(), 0, stays ? from : kViolated, Move::kNoEdge});
  return moves;
}

void Machine::note_reads(LocationId location, const Guard& guard) {
  locations_[location].live |= clocks_read(guard);
  for (const Constraint& constraint : guard) {
    const int64_t magnitude = std::abs(constraint.bound.value());
    ceilings_[constraint.left] = std::max(ceilings_[constraint.left], magnitude);
    ceilings_[constraint.right] = std::max(ceilings_[constraint.right], magnitude);
    if (constraint.is_diagonal()) diagonals_.push_back(std::min(constraint, constraint.negated()));
  }
}

// Splits groups until their locations have the same deadlines, and moves to the same groups.
void Machine::group_alike(const Automaton& automaton) {
  using Choice = std::vector<std::tuple<Guard, ClockSet, uint32_t>>;
  for (LocationId at = 0; at < location_count(); ++at) {
    locations_[at].group = is_sink(at) ? at : 2 + (automaton.locations[at].accepting ? 1 : 0);
  }
  // Each pass may split off as little as one location. Past this many, all stay apart.
  constexpr int kMostPasses = 16;
  size_t groups = 0;
  for (int pass = 0; pass < kMostPasses; ++pass) {
    std::map<Choice, uint32_t> choices;
    std::map<std::tuple<uint32_t, Guard, LocationId, std::vector<uint32_t>>, uint32_t> finer;
    std::vector<uint32_t> next;
    for (const Place& place : locations_) {
      std::vector<uint32_t> numbers;
      for (const std::vector<Move>& moves : place.choices) {
        Choice choice;
        for (const Move& move : moves)
          choice.emplace_back(move.guard, move.reset, locations_[move.target].group);
        numbers.push_back(choices.try_emplace(choice, choices.size()).first->second);
      }
      std::vector<uint32_t> by_letter = place.choice_of;
      for (uint32_t& choice : by_letter) choice = numbers[choice];
      next.push_back(
          finer.try_emplace({place.group, place.invariant, place.deadline_target, by_letter}, finer.size())
              .first->second);
    }
    for (LocationId at = 0; at < location_count(); ++at) locations_[at].group = next[at];
    if (std::exchange(groups, finer.size()) == finer.size()) return;
  }
  for (LocationId at = 0; at < location_count(); ++at) locations_[at].group = at;
}

void Machine::spread_liveness() {
  for (bool grew = true; grew;) {
    grew = false;
    for (LocationId at = location_count(); at-- > 0;) {
      Place& place = locations_[at];
      const ClockSet before = place.live;
      for (const std::vector<Move>& choice : place.choices) {
        for (const Move& move : choice) place.live |= live_clocks(move.target) & ~move.reset;
      }
      grew |= place.live != before;
    }
  }
}

}  // namespace skewmon::internal
