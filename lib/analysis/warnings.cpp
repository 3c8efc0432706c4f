#include "analysis/warnings.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "zone/zone.h"

namespace skewmon::internal {
namespace {

std::vector<bool> reachable_locations(const Machine& machine, LocationId initial) {
  std::vector<bool> reached(machine.location_count());
  for (std::vector<LocationId> waiting{initial}; !waiting.empty();) {
    const LocationId at = waiting.back();
    waiting.pop_back();
    if (reached[at]) continue;
    reached[at] = true;
    for (const std::vector<Move>& choice : machine.choices(at)) {
      for (const Move& move : choice) waiting.push_back(move.target);
    }
  }
  return reached;
}

// Locations exist by being named, so a slip in a target makes a dead end, which may well accept.
// By location, a hint at what was meant, or nothing.
std::vector<std::string> dead_end_hints(const Automaton& automaton) {
  std::vector<bool> is_left(automaton.locations.size());
  for (const Edge& edge : automaton.edges) is_left[edge.from] = true;
  for (const Deadline& deadline : automaton.deadlines) is_left[deadline.from] = true;
  std::vector<std::string> hints(is_left.size());
  for (LocationId at = kViolated + 1; at < is_left.size(); ++at) {
    if (is_left[at]) continue;
    const std::string& name = automaton.locations[at].name;
    std::vector<std::string> others;
    for (const Location& other : automaton.locations) {
      if (other.name != name && other.name.size() > 3) others.push_back(other.name);
    }
    if (const std::string* meant = nearest_name(name, others)) hints[at] = suggest(name, {*meant});
  }
  return hints;
}

bool decides_outside_sinks(const Property& property) {
  for (LocationId at = kViolated + 1; at < property.machine().location_count(); ++at) {
    if (property.verdict_sets(at).decides()) return true;
  }
  return false;
}

}  // namespace

std::vector<std::string> warnings_of(const Property& property) {
  const PropertySpec& spec = property.spec();
  const Machine& machine = property.machine();
  std::vector<std::string> found;
  const Automaton& written = spec.automaton;
  const std::vector<bool> reached = reachable_locations(machine, written.initial);
  for (LocationId at = kViolated + 1; at < reached.size(); ++at) {
    if (reached[at]) continue;
    const auto edge = std::find_if(written.edges.begin(), written.edges.end(),
                                   [&](const Edge& e) { return e.from == at || e.to == at; });
    found.push_back((edge == written.edges.end() ? spec.source : edge->source)
                        .locate("the location " + quote(written.locations[at].name) + " cannot be reached"));
  }
  for (const Edge& edge : written.edges) {
    Zone open = Zone::everything(machine.zone_size());
    if (!open.constrain(edge.when)) {
      found.push_back(edge.source.locate("the guard of " + quote(written.text(edge)) + " cannot hold"));
    } else if (!open.constrain(machine.invariant(edge.from))) {
      found.push_back(edge.source.locate("the guard of " + quote(written.text(edge)) +
                                         " cannot hold before the location's deadline"));
    }
  }
  const std::vector<std::string> hints = dead_end_hints(written);
  for (const Edge& edge : written.edges) {
    if (!hints[edge.to].empty())
      found.push_back(edge.source.locate("nothing leaves the location " +
                                         quote(written.locations[edge.to].name) + hints[edge.to]));
  }
  if (!spec.expected_keys.empty() && !property.times_its_start()) {
    found.push_back(
        spec.source.locate("`expected_keys` has no effect, as the property " + quote(spec.name) +
                           " has no deadline before a key's first event; see the pattern \"recurrence\""));
  }
  const Zone start = Zone::zero(machine.zone_size());
  if (const VerdictSets& initial = property.verdict_sets(written.initial);
      !meets_any(start, initial.undecided)) {
    found.push_back(spec.source.locate(fmt::format("the property {} is {} from the start, whatever happens",
                                                   quote(spec.name),
                                                   meets_any(start, initial.never) ? "false" : "true")));
  } else if (!decides_outside_sinks(property) && !reached[kSatisfied] && !reached[kViolated]) {
    found.push_back(spec.source.locate("no finite trace decides the property " + quote(spec.name) +
                                       ", so it stays pending; give it a deadline"));
  }
  return found;
}

}  // namespace skewmon::internal
