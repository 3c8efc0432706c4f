#include "analysis/warnings.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "base/text.h"
#include "time/time_text.h"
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

// The property fails unless an event of an `ends` host comes within `bound` of one of a `starts` host.
struct TimeLimit {
  Duration bound;
  std::set<HostId> starts;
  std::set<HostId> ends;
  Source source;
};

std::vector<TimeLimit> time_limits(const Automaton& automaton, const Hosts& hosts) {
  const auto hosts_of = [&](const auto& is_wanted) {
    std::set<HostId> found;
    for (const Edge& edge : automaton.edges) {
      if (!is_wanted(edge)) continue;
      for (const ActionId action : edge.on.actions) found.insert(hosts.owner(action));
    }
    return found;
  };
  std::vector<TimeLimit> limits;
  const auto add = [&](Constraint too_late, std::set<HostId> ends, const Source& source) {
    const auto resets = [&](const Edge& edge) { return contains(edge.reset, too_late.right); };
    limits.push_back({{-too_late.bound.value()}, hosts_of(resets), std::move(ends), source});
  };
  for (const Deadline& deadline : automaton.deadlines) {
    const auto averts = [&](const Edge& edge) {
      return edge.from == deadline.from && edge.to != kViolated &&
             (edge.to != edge.from || contains(edge.reset, deadline.after.right));
    };
    if (deadline.to == kViolated) add(deadline.after, hosts_of(averts), deadline.source);
  }
  for (const Edge& edge : automaton.edges) {
    if (edge.to == kViolated && edge.when.size() == 1 && edge.when.front().left == 0)
      add(edge.when.front(), hosts_of([&](const Edge& other) { return &other == &edge; }), edge.source);
  }
  return limits;
}

// Whether a chain of causes leads from an event of one host to an event of the other.
bool has_causes_between(const PropertySpec& spec, const Hosts& hosts, HostId from, HostId to) {
  std::set<HostId> reached{from};
  const auto is_reached = [&](ActionId action) { return reached.contains(hosts.owner(action)); };
  for (size_t round = 0; round < spec.causes.size(); ++round) {
    for (const auto& [cause, effect] : spec.causes) {
      if (std::none_of(cause.actions.begin(), cause.actions.end(), is_reached)) continue;
      for (const ActionId action : effect.actions) reached.insert(hosts.owner(action));
    }
  }
  return reached.contains(to);
}

struct Doubt {
  Duration amount;  // the least by which the time between two events is uncertain
  std::string remedy;
};

Doubt doubt_between(const PropertySpec& spec, const Hosts& hosts, HostId start, HostId end, Duration bound) {
  const Host& first = hosts[start];
  const Host& second = hosts[end];
  const auto least_skew = [](const Host& host) {
    return host.clock.has_own_skews() ? Duration{} : host.skew;
  };
  const Duration skews = least_skew(first) + least_skew(second);
  const Tie& tie = first.clock.tie;
  if (start == end) {
    if (!tie.drift)
      return {skews, "both ends are on host " + quote(first.name) + ", so give it `drift` and `jitter`"};
    return {std::min(skews, tie.jitter + tie.drift->over(bound)),
            "lower the `jitter` or `drift` of host " + quote(first.name) + ", if its clock allows"};
  }
  const bool has_return = has_causes_between(spec, hosts, end, start);
  if (has_return && (tie.drift || second.clock.tie.drift)) return {};
  const std::string narrow = "narrow the skews with `skew_from`";
  if (!has_return && (first.actions.size() < 2 || second.actions.size() < 2)) return {skews, narrow};
  return {skews,
          "prove it from a round trip, with `causes` both ways, `drift` on both hosts and `lookahead`, or " +
              narrow};
}

// Empty when some pair of hosts can show that the limit was kept.
std::optional<Doubt> doubt_of(const TimeLimit& limit, const PropertySpec& spec, const Hosts& hosts) {
  std::optional<Doubt> least;
  for (const HostId start : limit.starts) {
    for (const HostId end : limit.ends) {
      Doubt doubt = doubt_between(spec, hosts, start, end, limit.bound);
      if (doubt.amount <= limit.bound) return std::nullopt;
      if (!least || doubt.amount < least->amount) least = std::move(doubt);
    }
  }
  return least;
}

}  // namespace

std::vector<std::string> clock_warnings_of(const Property& property, const Hosts& hosts) {
  const PropertySpec& spec = property.spec();
  std::vector<std::string> found;
  for (const TimeLimit& limit : time_limits(spec.automaton, hosts)) {
    const std::optional<Doubt> doubt = doubt_of(limit, spec, hosts);
    if (!doubt) continue;
    found.push_back((limit.source.line == 0 ? spec.source : limit.source)
                        .locate(fmt::format(
                            "the clocks leave {} of doubt about the bound of {} in the property {}, "
                            "so even a healthy run raises alarms; {}",
                            to_text(doubt->amount), to_text(limit.bound), quote(spec.name), doubt->remedy)));
    break;
  }
  const auto sharpens = [&](HostId host) { return hosts[host].clock.sharpens(); };
  if (spec.lookahead > Duration{} &&
      std::none_of(property.listened().begin(), property.listened().end(), sharpens)) {
    found.push_back(spec.source.locate("`lookahead` delays the property " + quote(spec.name) +
                                       " and sharpens nothing, as none of its hosts has `drift`"));
  }
  return found;
}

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
