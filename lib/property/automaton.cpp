#include "property/automaton.h"

#include <absl/strings/str_join.h>
#include <fmt/core.h>
#include <re2/re2.h>

#include <algorithm>

#include "base/limits.h"
#include "base/text.h"
#include "time/time_text.h"

namespace skewmon::internal {
namespace {

std::string atom_text(const Automaton& automaton, const Constraint& constraint, bool equality) {
  const bool flip = constraint.left == 0 || (constraint.is_diagonal() && constraint.bound.value() < 0);
  const ClockId left = flip ? constraint.right : constraint.left;
  const ClockId right = flip ? constraint.left : constraint.right;
  std::string relation = flip ? ">" : "<";
  if (!constraint.bound.is_strict()) relation += "=";
  return fmt::format("{}{} {} {}", automaton.clocks[left - 1],
                     right == 0 ? "" : " - " + automaton.clocks[right - 1], equality ? "==" : relation,
                     to_text(Duration{flip ? -constraint.bound.value() : constraint.bound.value()}));
}

void add_atom(Guard& guard, std::string_view atom, const Automaton& automaton,
              std::optional<Duration> bare_unit) {
  static const RE2 kClockFirst(R"(([A-Za-z_]\w*)\s*(?:-\s*([A-Za-z_]\w*)\s*)?(<=|>=|==|<|>)\s*([^<>=|&]+))");
  static const RE2 kConstantFirst(
      R"(([-+.\d][^<>=|&]*?)\s*(<=|>=|==|<|>)\s*([A-Za-z_]\w*)(?:\s*-\s*([A-Za-z_]\w*))?)");
  std::string left_name;
  std::string right_name;
  std::string relation;
  std::string constant;
  const re2::StringPiece input(atom.data(), atom.size());
  if (RE2::FullMatch(input, kConstantFirst, &constant, &relation, &left_name, &right_name)) {
    if (relation != "==") relation[0] = relation[0] == '<' ? '>' : '<';
  } else if (!RE2::FullMatch(input, kClockFirst, &left_name, &right_name, &relation, &constant)) {
    throw InputError(
        fmt::format("cannot read {} as a clock constraint; write atoms such as x < {} or x - y >= {}, with "
                    "<, <=, ==, >= or >, "
                    "joined by &&",
                    quote(atom), bare_unit ? "5" : "5ms", bare_unit ? "2" : "1.5s"));
  }
  const ClockId left = automaton.clock_named(left_name);
  const ClockId right = right_name.empty() ? 0 : automaton.clock_named(right_name);
  if (left == right) throw InputError(quote(atom) + " compares a clock with itself; name two clocks");
  const int64_t value =
      (bare_unit ? parse_duration_in(trimmed(constant), *bare_unit) : parse_duration(constant)).ns;
  const auto bound = relation.size() == 1 ? Bound::below : Bound::at_most;
  if (relation[0] != '>') guard.push_back({left, right, bound(value)});
  if (relation[0] != '<') guard.push_back({right, left, bound(-value)});
}

}  // namespace

LocationId Automaton::location(std::string_view name) {
  const auto found = std::find_if(locations.begin(), locations.end(),
                                  [&](const Location& known) { return known.name == name; });
  if (found != locations.end()) return static_cast<LocationId>(found - locations.begin());
  if (locations.size() == kMostLocations) {
    throw InputError(fmt::format("a property may have at most {} locations; split it", kMostLocations));
  }
  locations.push_back({std::string(name), false});
  return static_cast<LocationId>(locations.size() - 1);
}

ClockId Automaton::add_clock(std::string_view name) {
  static const RE2 kName(R"([A-Za-z_]\w*)");
  if (!RE2::FullMatch(std::string(name), kName)) {
    throw InputError(quote(name) +
                     " cannot name a clock; use letters, digits and _, and start with a letter");
  }
  if (std::find(clocks.begin(), clocks.end(), name) != clocks.end()) {
    throw InputError("the clock " + quote(name) + " is declared twice; remove one");
  }
  if (clocks.size() == kMostClocks) {
    throw InputError(fmt::format("a property may have at most {} clocks; split it", kMostClocks));
  }
  clocks.emplace_back(name);
  return static_cast<ClockId>(clocks.size());
}

ClockId Automaton::clock_named(std::string_view name) const {
  const auto found = std::find(clocks.begin(), clocks.end(), name);
  if (found == clocks.end()) throw InputError("unknown clock " + quote(name) + suggest(name, clocks));
  return static_cast<ClockId>(found - clocks.begin()) + 1;
}

void Automaton::accept_all() {
  for (LocationId id = 0; id < locations.size(); ++id) locations[id].accepting = id != kViolated;
}

std::string Automaton::text(const Guard& guard) const {
  std::vector<std::string> atoms;
  for (size_t i = 0; i < guard.size(); ++i) {
    const Constraint& c = guard[i];
    const Constraint mirror{c.right, c.left, Bound::at_most(-c.bound.value())};
    const bool equality = !c.bound.is_strict() && i + 1 < guard.size() && guard[i + 1] == mirror;
    atoms.push_back(atom_text(*this, c, equality));
    if (equality) ++i;
  }
  return absl::StrJoin(atoms, " && ");
}

std::string Automaton::text(const Edge& edge) const {
  return fmt::format("{} -> {} on {}{}", locations[edge.from].name, locations[edge.to].name, edge.on.text,
                     edge.when.empty() ? "" : " when " + text(edge.when));
}

Guard parse_guard(std::string_view text, const Automaton& automaton, std::optional<Duration> bare_unit) {
  static const RE2 kConjunction(R"(&&|\band\b)");
  // Older UPPAAL models join atoms with commas.
  static const RE2 kComma(R"(,\s*([A-Za-z_]))");
  static const RE2 kDisjunction(R"(\|\||\bor\b|!=)");
  std::string atoms(text);
  if (RE2::PartialMatch(atoms, kDisjunction)) {
    throw InputError("the guard " + quote(text) + " has alternatives; write one edge for each");
  }
  // In a conjunction, parentheses change nothing.
  std::erase_if(atoms, [](char c) { return c == '(' || c == ')'; });
  RE2::GlobalReplace(&atoms, kConjunction, ";");
  RE2::GlobalReplace(&atoms, kComma, R"(;\1)");
  Guard guard;
  if (trimmed(atoms).empty()) return guard;
  for (size_t start = 0; start <= atoms.size();) {
    const size_t end = std::min(atoms.find(';', start), atoms.size());
    const std::string_view atom = trimmed(std::string_view(atoms).substr(start, end - start));
    if (atom != "true") add_atom(guard, atom, automaton, bare_unit);
    start = end + 1;
  }
  return guard;
}

}  // namespace skewmon::internal
