#include "analysis/correspondence.h"

#include <algorithm>
#include <set>

#include "zone/zone_set.h"

namespace skewmon::internal {
namespace {

template <typename Id>
std::vector<Id> ids_below(size_t count) {
  std::vector<Id> ids;
  ids.reserve(count);
  for (uint32_t id = 0; id < count; ++id) ids.push_back(id);
  return ids;
}

// Whether the other property has each action of this one under some host, and leaves out none that it has.
bool is_heard_by(const Property& property, const Property& other) {
  std::set<std::string_view> names;
  for (const LetterInfo& info : other.letters()) names.insert(info.name.action);
  return std::all_of(property.letters().begin(), property.letters().end(), [&](const LetterInfo& info) {
    return names.contains(info.name.action) &&
           !std::binary_search(other.left_out().begin(), other.left_out().end(), info.name);
  });
}

// The pairs of `causes`, each as the names of its causes and of its effects.
auto pairs_by_name(const Property& property) {
  std::vector<std::pair<std::set<std::string>, std::set<std::string>>> pairs(property.spec().causes.size());
  for (const LetterInfo& info : property.letters()) {
    for (size_t pair = 0; pair < pairs.size(); ++pair) {
      if ((info.cause_in >> pair & 1U) != 0) pairs[pair].first.insert(info.name.action);
      if ((info.effect_in >> pair & 1U) != 0) pairs[pair].second.insert(info.name.action);
    }
  }
  return pairs;
}

class Matcher {
 public:
  Matcher(const Property& before, const Property& after) : before_(before), after_(after) {
    for (const LetterInfo& info : before.letters()) found_.letters.push_back(after.find_letter(info.name));
  }

  std::optional<Correspondence> with_clocks(std::vector<ClockId> clocks) {
    found_.clocks = std::move(clocks);
    if (!match_causes() || !keeps_what_was_left_out() || !match_locations()) return std::nullopt;
    return found_;
  }

 private:
  [[nodiscard]] ClockSet translate(ClockSet clocks) const {
    ClockSet translated = 0;
    for (ClockId clock = 1; clock < found_.clocks.size(); ++clock)
      translated |= contains(clocks, clock) ? only(found_.clocks[clock]) : 0;
    return translated;
  }

  [[nodiscard]] bool is_same_set(const std::vector<Guard>& was, const std::vector<Guard>& is) const {
    std::array<ZoneSet, 2> sets;
    const auto add = [&](ZoneSet& set, const Guard& guard) {
      if (Zone zone = Zone::everything(after_.machine().zone_size()); zone.constrain(guard)) set.add(zone);
    };
    for (const Guard& guard : was) add(sets[0], found_.translate(guard));
    for (const Guard& guard : is) add(sets[1], guard);
    return sets[0].covers(sets[1]) && sets[1].covers(sets[0]);
  }

  [[nodiscard]] bool has_same_roles(uint32_t was, uint32_t is) const {
    for (Letter letter = 0; letter < found_.letters.size(); ++letter) {
      if (!found_.letters[letter]) continue;
      const LetterInfo& old = before_.letters()[letter];
      const LetterInfo& now = after_.letters()[*found_.letters[letter]];
      if ((((old.cause_in >> was) ^ (now.cause_in >> is)) & 1U) != 0) return false;
      if ((((old.effect_in >> was) ^ (now.effect_in >> is)) & 1U) != 0) return false;
    }
    return true;
  }

  bool match_causes() {
    const auto was = pairs_by_name(before_);
    const auto is = pairs_by_name(after_);
    std::vector<uint32_t> unmatched = ids_below<uint32_t>(is.size());
    found_.causes.clear();
    for (uint32_t pair = 0; pair < was.size(); ++pair) {
      const auto same = std::find_if(unmatched.begin(), unmatched.end(), [&](uint32_t other) {
        return was[pair] == is[other] && has_same_roles(pair, other);
      });
      if (same == unmatched.end()) return false;
      found_.causes.push_back(*same);
      unmatched.erase(same);
    }
    return unmatched.empty();
  }

  // A run has dropped events and clock values that could not matter. They must not matter now either.
  [[nodiscard]] bool keeps_what_was_left_out() const {
    for (Letter letter = 0; letter < found_.letters.size(); ++letter) {
      const std::optional<Letter> now = found_.letters[letter];
      if (now && before_.letters()[letter].could_be_ignored && !after_.letters()[*now].could_be_ignored)
        return false;
    }
    for (ClockId clock = 1; clock < found_.clocks.size(); ++clock) {
      if (after_.machine().ceiling(found_.clocks[clock]) > before_.machine().ceiling(clock)) return false;
    }
    const Guard known = found_.translate(before_.machine().diagonals());
    const Guard& needed = after_.machine().diagonals();
    return std::all_of(needed.begin(), needed.end(), [&](const Constraint& diagonal) {
      return std::count(known.begin(), known.end(), diagonal) +
                 std::count(known.begin(), known.end(), diagonal.negated()) >
             0;
    });
  }

  // Walks both automata in step. Where only a former host's actions led, the walk cannot tell what a location
  // has become, and then a location of the same name is tried.
  bool match_locations() {
    found_.locations.assign(before_.machine().location_count(), std::nullopt);
    found_.locations[kSatisfied] = kSatisfied;
    found_.locations[kViolated] = kViolated;
    if (!walk_from(before_.automaton().initial, after_.automaton().initial)) return false;
    const std::vector<Location>& named = after_.automaton().locations;
    for (LocationId at = 0; at < found_.locations.size(); ++at) {
      const auto namesake = std::find_if(named.begin(), named.end(), [&](const Location& location) {
        return location.name == before_.automaton().locations[at].name;
      });
      if (found_.locations[at] || namesake == named.end()) continue;
      const auto certain = found_.locations;
      if (!walk_from(at, static_cast<LocationId>(namesake - named.begin()))) found_.locations = certain;
    }
    return true;
  }

  bool walk_from(LocationId was, LocationId is) {
    waiting_.clear();
    if (!pair_up(was, is)) return false;
    while (!waiting_.empty()) {
      const LocationId from = waiting_.back();
      waiting_.pop_back();
      if (!is_same_location(from, *found_.locations[from]) || !has_same_moves(from, *found_.locations[from]))
        return false;
    }
    return true;
  }

  bool pair_up(LocationId was, LocationId is) {
    if (found_.locations[was]) return found_.locations[was] == is;
    found_.locations[was] = is;
    waiting_.push_back(was);
    return true;
  }

  [[nodiscard]] bool is_same_location(LocationId was, LocationId is) const {
    const Machine& old = before_.machine();
    const Machine& now = after_.machine();
    return before_.automaton().locations[was].accepting == after_.automaton().locations[is].accepting &&
           old.deadline_target(was) == now.deadline_target(is) &&
           is_same_set({old.invariant(was)}, {now.invariant(is)}) &&
           (now.live_clocks(is) & ~translate(old.live_clocks(was))) == 0 &&
           (!before_.memory().expires(was) || after_.memory().expires(is)) &&
           is_same_set(before_.verdict_sets(was).inevitable, after_.verdict_sets(is).inevitable) &&
           is_same_set(before_.verdict_sets(was).never, after_.verdict_sets(is).never);
  }

  bool has_same_moves(LocationId was, LocationId is) {
    const Machine& now = after_.machine();
    for (Letter letter = 0; letter < found_.letters.size(); ++letter) {
      if (!found_.letters[letter]) continue;
      for (const Move& old : before_.machine().moves(was, letter)) {
        Zone open = Zone::everything(now.zone_size());
        if (!open.constrain(found_.translate(old.guard))) continue;
        for (const Move& move : now.moves(is, *found_.letters[letter])) {
          if (!Zone(open).constrain(move.guard)) continue;
          if (((translate(old.reset) ^ move.reset) & now.live_clocks(move.target)) != 0) return false;
          if (!pair_up(old.target, move.target)) return false;
        }
      }
    }
    return true;
  }

  const Property& before_;
  const Property& after_;
  Correspondence found_;
  std::vector<LocationId> waiting_;  // paired, and not yet compared
};

std::optional<std::vector<ClockId>> clocks_by_name(const Automaton& before, const Automaton& after) {
  if (!std::is_permutation(before.clocks.begin(), before.clocks.end(), after.clocks.begin()))
    return std::nullopt;
  std::vector<ClockId> clocks{0};
  for (const std::string& name : before.clocks) clocks.push_back(after.clock_named(name));
  return clocks;
}

}  // namespace

Correspondence Correspondence::identity(const Property& property) {
  return {ids_below<std::optional<Letter>>(property.letters().size()),
          ids_below<std::optional<LocationId>>(property.machine().location_count()),
          ids_below<ClockId>(property.machine().zone_size()),
          ids_below<uint32_t>(property.spec().causes.size())};
}

Guard Correspondence::translate(Guard guard) const {
  const auto translated = [&](ClockId clock) { return clock < clocks.size() ? clocks[clock] : clock; };
  for (Constraint& c : guard) c = {translated(c.left), translated(c.right), c.bound};
  return guard;
}

std::optional<Correspondence> correspond(const Property& before, const Property& after) {
  const auto settings = [](const PropertySpec& spec) {
    return std::tuple(spec.per_key, spec.rearm, spec.expected_keys, spec.automaton.acceptance,
                      spec.automaton.future, spec.automaton.clocks.size());
  };
  if (settings(before.spec()) != settings(after.spec())) return std::nullopt;
  if (!is_heard_by(before, after) || !is_heard_by(after, before)) return std::nullopt;
  try {
    Matcher matcher(before, after);
    if (auto clocks = clocks_by_name(before.automaton(), after.automaton())) {
      if (std::optional<Correspondence> found = matcher.with_clocks(std::move(*clocks))) return found;
    }
    return matcher.with_clocks(ids_below<ClockId>(before.machine().zone_size()));
  } catch (const std::length_error&) {
    return std::nullopt;  // too many zones to compare
  }
}

}  // namespace skewmon::internal
