#include "support/scenario.h"

#include <algorithm>

namespace skewmon::internal {
namespace {

Constraint random_constraint(Random& random, ClockId clocks, Duration unit) {
  const ClockId left = 1 + random.below(clocks);
  const ClockId right = clocks > 1 && random.percent(25) ? 1 + (left + random.below(clocks - 1)) % clocks : 0;
  const int64_t value = random.between(right == 0 ? 0 : -3, 7) * unit.ns;
  return {left, right, random.percent(50) ? Bound::below(value) : Bound::at_most(value)};
}

// Guards that exclude each other.
std::vector<Guard> random_partition(Random& random, ClockId clocks, Duration unit, bool may_read) {
  std::vector<Guard> parts{{}};
  for (int splits = 0; splits < 2 && clocks > 0 && may_read && random.percent(55); ++splits) {
    const Constraint constraint = random_constraint(random, clocks, unit);
    parts.push_back(parts.back());
    parts[parts.size() - 2].push_back(constraint.negated());
    parts.back().push_back(constraint);
  }
  return parts;
}

// Pairs the locations off, and makes some actions flip between the two of a pair, so that they commute.
void add_switch(Automaton& automaton, Random& random) {
  const size_t flipping = 1 + random.below(automaton.alphabet.size() - 1);
  std::erase_if(automaton.deadlines, [](const Deadline& deadline) { return deadline.from % 2 == 1; });
  for (Deadline deadline : std::vector(automaton.deadlines)) {
    ++deadline.from;
    automaton.deadlines.push_back(deadline);
  }
  for (const Label& label : std::span(automaton.alphabet).last(flipping)) {
    std::erase_if(automaton.edges, [&](const Edge& edge) { return edge.on.text == label.text; });
    for (LocationId from = automaton.initial; from < automaton.locations.size(); ++from) {
      automaton.edges.push_back({from, label, {}, 0, from ^ 1U, {}});
    }
  }
}

}  // namespace

std::shared_ptr<const Hosts> random_hosts(Random& random, Duration unit) {
  std::vector<Host> hosts{{"h0", {}, {"a"}}, {"h1", {}, {"b"}}, {"h2", {}, {random.percent(30) ? "b" : "c"}}};
  if (random.percent(40)) hosts[0].actions.emplace_back("d");
  const int64_t common = random.between(0, 2);
  for (Host& host : hosts) host.skew = (random.percent(50) ? common : random.between(0, 3)) * unit;
  return std::make_shared<const Hosts>(hosts);
}

Automaton random_automaton(Random& random, const Hosts& hosts, Duration unit) {
  Automaton automaton;
  const ClockId clocks = random.below(4);
  for (ClockId clock = 0; clock < clocks; ++clock) automaton.add_clock("x" + std::to_string(clock));
  const uint32_t locations = 2 + random.below(3);
  for (uint32_t index = 0; index < locations; ++index) {
    automaton.locations[automaton.location("q" + std::to_string(index))].accepting = random.percent(60);
  }
  automaton.initial = automaton.location("q0");
  // Half have the shape that a per-key property needs.
  const bool starts_clockless = random.percent(50);
  const ClockSet all_clocks = (ClockSet{2} << clocks) - 2;
  std::vector<std::string> names;
  for (ActionId action = 0; action < hosts.action_count(); ++action) {
    if (std::find(names.begin(), names.end(), hosts.action_name(action)) != names.end()) continue;
    automaton.alphabet.push_back(Label::resolve(names.emplace_back(hosts.action_name(action)), hosts));
  }
  for (LocationId from = automaton.initial; from < automaton.locations.size(); ++from) {
    const bool may_read = from != automaton.initial || !starts_clockless;
    for (const Label& label : automaton.alphabet) {
      for (const Guard& guard : random_partition(random, clocks, unit, may_read)) {
        const LocationId to =
            random.percent(12) ? random.below(2) : automaton.initial + random.below(locations);
        const ClockSet reset = may_read ? random.bits() & all_clocks : all_clocks;
        if (random.percent(80)) automaton.edges.push_back({from, label, guard, reset, to, {}});
      }
    }
    if (clocks == 0 || !may_read || !random.percent(35)) continue;
    const int64_t bound = -random.between(1, 9) * unit.ns;
    const Constraint after{0, 1 + random.below(clocks),
                           random.percent(50) ? Bound::below(bound) : Bound::at_most(bound)};
    automaton.deadlines.push_back({from, after, random.percent(75) ? kViolated : kSatisfied, {}});
  }
  if (locations % 2 == 0 && random.percent(40)) add_switch(automaton, random);
  automaton.acceptance = random.percent(30) ? Acceptance::kRecur : Acceptance::kStay;
  automaton.future = random.percent(30) ? Future::kLive : Future::kAny;
  automaton.otherwise = random.percent(15) ? Otherwise::kViolate : Otherwise::kStay;
  return automaton;
}

std::vector<Stamped> random_events(Random& random, const Hosts& hosts, Duration unit, size_t count,
                                   int64_t longest_gap, size_t keys) {
  std::vector<Stamped> events;
  std::vector<Instant> last_stamp(hosts.size(), kFirstInstant);
  for (Instant date; events.size() < count;) {
    date = date + random.between(0, longest_gap) * unit;
    const ActionId action = random.below(hosts.action_count());
    const int64_t skew = hosts[hosts.owner(action)].skew.ns / unit.ns;
    Instant& stamp = last_stamp[hosts.owner(action)];
    stamp = std::max(stamp, date + random.between(-skew, skew) * unit);
    events.push_back({action, stamp, keys == 0 ? "" : "k" + std::to_string(random.below(keys)), date});
  }
  return events;
}

Scenario random_scenario(Random& random, Duration unit, size_t events, int64_t longest_gap,
                         const PropertySpec& shape) {
  Scenario scenario;
  scenario.hosts = random_hosts(random, unit);
  while (!scenario.property) {
    PropertySpec spec = shape;
    spec.name = "p";
    spec.automaton = random_automaton(random, *scenario.hosts, unit);
    for (Cause& pair : spec.causes) {
      pair = {Label::resolve(pair.cause.text, *scenario.hosts),
              Label::resolve(pair.effect.text, *scenario.hosts)};
    }
    try {
      scenario.property = std::make_shared<const Property>(spec, *scenario.hosts);
    } catch (const InputError&) {
      continue;
    }
    // Most that are decided from the start would test nothing.
    if (scenario.property->verdict_sets(spec.automaton.initial).undecided.empty() && random.percent(95))
      scenario.property.reset();
  }
  scenario.events = random_events(random, *scenario.hosts, unit, events, longest_gap, shape.per_key ? 3 : 0);
  scenario.end = scenario.events.back().true_date + 16 * unit;
  return scenario;
}

std::vector<Host> list_of(const Hosts& hosts) {
  std::vector<Host> list;
  for (HostId host = 0; host < hosts.size(); ++host) list.push_back(hosts[host]);
  return list;
}

std::vector<ActionId> alphabet_of(const Automaton& automaton) {
  std::vector<ActionId> actions;
  const auto add = [&](const Label& label) {
    actions.insert(actions.end(), label.actions.begin(), label.actions.end());
  };
  for (const Label& label : automaton.alphabet) add(label);
  for (const Edge& edge : automaton.edges) add(edge.on);
  std::sort(actions.begin(), actions.end());
  actions.erase(std::unique(actions.begin(), actions.end()), actions.end());
  return actions;
}

std::set<std::string> keys_of(const Scenario& scenario) {
  const PropertySpec& spec = scenario.property->spec();
  if (!spec.per_key) return {""};
  std::set<std::string> keys(spec.expected_keys.begin(), spec.expected_keys.end());
  for (const Stamped& event : scenario.events) {
    if (!event.key.empty()) keys.insert(event.key);
  }
  return keys;
}

std::vector<Stamped> events_of_run(const Scenario& scenario, const std::string& key) {
  const PropertySpec& spec = scenario.property->spec();
  const std::vector<ActionId> alphabet = alphabet_of(spec.automaton);
  std::vector<Stamped> events;
  for (const Stamped& event : scenario.events) {
    if ((!spec.per_key || event.key == key) &&
        std::binary_search(alphabet.begin(), alphabet.end(), event.action))
      events.push_back(event);
  }
  return events;
}

Judged judge_scenario(const Scenario& scenario) {
  Monitor monitor(scenario.hosts, {scenario.property});
  monitor.start(scenario.origin);
  for (const Stamped& event : scenario.events)
    monitor.observe(event.action, event.stamp, event.key, event.details(scenario.host_of(event).clock));
  for (HostId host = 0; host < scenario.hosts->size(); ++host) monitor.heartbeat(host, scenario.end);
  std::vector<Verdict> verdicts;
  monitor.advance(verdicts);
  Sweep& sweep = *monitor.properties()[0];
  return {std::move(verdicts), sweep.counts(), sweep.take_contradictions()};
}

std::vector<Brief> briefly(const std::vector<Verdict>& verdicts) {
  std::vector<Brief> briefs;
  briefs.reserve(verdicts.size());
  for (const Verdict& verdict : verdicts)
    briefs.emplace_back(verdict.key, name_of(verdict.kind), verdict.at.ns);
  return briefs;
}

}  // namespace skewmon::internal
