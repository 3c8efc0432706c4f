// A run is stored at a random point, and goes on under an edited file.
#include <gtest/gtest.h>

#include "support/real_scenario.h"
#include "support/stored_sweep.h"
#include "support/truth.h"

namespace skewmon::internal {
namespace {

constexpr Duration kUnit = kMillisecond;

struct File {
  std::shared_ptr<const Hosts> hosts;
  PropertyPtr property;
};

// Null when the property cannot do with these hosts.
File file_with(const std::vector<Host>& hosts, const PropertySpec& spec) {
  File file{std::make_shared<const Hosts>(hosts)};
  try {
    file.property = std::make_shared<const Property>(spec.for_hosts(*file.hosts), *file.hosts);
  } catch (const InputError&) {
    file.property = nullptr;
  }
  return file;
}

Scenario some_scenario(Random& random, bool rearm) {
  PropertySpec shape;
  shape.per_key = random.percent(40);
  shape.rearm = rearm;
  if (random.percent(30)) shape.causes = {{{"a", {}}, {"b", {}}}};
  Scenario scenario =
      (random.percent(50) ? with_random_pattern : with_random_automaton)(random, kUnit, shape);
  draw_real_trace(scenario, random, kUnit, 25);
  return scenario;
}

// Hands over the scenario's events with stamps in (after, through], and vouches for `through`.
void feed(Sweep& sweep, const Scenario& scenario, Instant after, Instant through, std::vector<Verdict>& out) {
  for (const Stamped& event : scenario.events) {
    const std::optional<Letter> letter = sweep.property().find_letter(scenario.hosts->name_of(event.action));
    if (letter && event.stamp > after && event.stamp <= through)
      sweep.push(*letter, event.stamp, event.key, event.details(scenario.host_of(event).clock));
  }
  for (size_t input = 0; input < sweep.inputs().size(); ++input) sweep.promise(input, through);
  sweep.advance(out, SIZE_MAX);
}

// The hosts keep their ids, but have the clocks that the file gives them.
Scenario read_under(const File& file, Scenario scenario) {
  std::vector<Host> hosts = list_of(*scenario.hosts);
  for (Host& host : hosts) {
    if (const std::optional<HostId> declared = file.hosts->find_host(host.name))
      host.clock = (*file.hosts)[*declared].clock;
  }
  scenario.hosts = std::make_shared<const Hosts>(hosts);
  return scenario;
}

using Edit = std::function<void(Sweep&)>;

// Empty when the runs did not carry over.
std::optional<std::vector<Verdict>> run_across(const Scenario& scenario, const File& before, Instant cut,
                                               const File& after, const Edit& edit = {}) {
  std::vector<Verdict> verdicts;
  Sweep first(before.property);
  first.start(scenario.origin, Beginning::kClean);
  feed(first, read_under(before, scenario), kFirstInstant, cut, verdicts);
  const std::unique_ptr<Sweep> second = StoredSweep(first, 7).resume(after.property, *after.hosts);
  if (!second) return std::nullopt;
  if (edit) edit(*second);
  feed(*second, read_under(after, scenario), cut, scenario.end, verdicts);
  return verdicts;
}

std::vector<Brief> by_key(const std::vector<Verdict>& verdicts, Instant through) {
  std::vector<Brief> briefs = briefly(verdicts);
  std::erase_if(briefs, [&](const Brief& verdict) { return std::get<2>(verdict) > through.ns; });
  std::stable_sort(briefs.begin(), briefs.end(),
                   [](const Brief& a, const Brief& b) { return std::get<0>(a) < std::get<0>(b); });
  return briefs;
}

bool is_any_approximate(const std::vector<Verdict>& verdicts) {
  return std::any_of(verdicts.begin(), verdicts.end(), [](const Verdict& v) { return v.approximate; });
}

Instant some_cut(const Scenario& scenario, Random& random) {
  return scenario.events[random.below(scenario.events.size())].stamp;
}

TEST(Edits, RenamingAndReorderingChangeNothing) {
  size_t total = 0;
  for (uint64_t seed = 0; seed < 500; ++seed) {
    Random random(seed);
    const Scenario scenario = some_scenario(random, seed % 4 != 0);
    PropertySpec spec = scenario.property->spec();
    Automaton& automaton = spec.automaton;
    automaton.for_hosts = nullptr;
    // The locations and the clocks swap ends.
    const auto last = static_cast<LocationId>(automaton.locations.size() - 1);
    const auto moved = [&](LocationId at) { return is_sink(at) ? at : last + 2 - at; };
    const auto clock = [&](ClockId id) { return id == 0 ? 0 : automaton.zone_size() - id; };
    std::reverse(automaton.locations.begin() + 2, automaton.locations.end());
    for (Location& location : std::span(automaton.locations).subspan(2)) location.name += "_renamed";
    std::reverse(automaton.clocks.begin(), automaton.clocks.end());
    std::reverse(automaton.edges.begin(), automaton.edges.end());
    automaton.initial = moved(automaton.initial);
    for (Edge& edge : automaton.edges) {
      const ClockSet reset = std::exchange(edge.reset, 0);
      for (ClockId id = 1; id < automaton.zone_size(); ++id)
        edge.reset |= contains(reset, id) ? only(clock(id)) : 0;
      for (Constraint& c : edge.when) c = {clock(c.left), clock(c.right), c.bound};
      std::tie(edge.from, edge.to) = std::pair(moved(edge.from), moved(edge.to));
    }
    for (Deadline& deadline : automaton.deadlines)
      deadline = {moved(deadline.from), {0, clock(deadline.after.right), deadline.after.bound}, deadline.to};
    const File after{scenario.hosts, std::make_shared<const Property>(spec, *scenario.hosts)};
    const auto verdicts =
        run_across(scenario, {scenario.hosts, scenario.property}, some_cut(scenario, random), after);
    ASSERT_TRUE(verdicts) << "seed " << seed;
    ASSERT_EQ(briefly(*verdicts), briefly(run_scenario(scenario))) << "seed " << seed;
    total += verdicts->size();
  }
  EXPECT_GT(total, 3000U);
}

// A host is in the file only before the cut or only after it, and has no event on the other side.
void expect_same_as_if_always_declared(bool is_added) {
  int carried = 0;
  size_t total = 0;
  for (uint64_t seed = 0; seed < 1500; ++seed) {
    Random random(seed);
    Scenario scenario = some_scenario(random, seed % 2 == 0);
    const File whole{scenario.hosts, scenario.property};
    std::vector<Host> hosts = list_of(*scenario.hosts);
    const HostId replica = random.below(hosts.size());
    hosts.erase(hosts.begin() + replica);
    const File without = file_with(hosts, scenario.property->spec());
    // The rule of two skews rightly goes by the hosts of the day.
    if (!without.property ||
        (seed % 2 == 0 && without.property->largest_skew() < scenario.property->largest_skew()))
      continue;
    const Instant cut = some_cut(scenario, random);
    std::erase_if(scenario.events, [&](const Stamped& event) {
      const bool is_out = is_added ? event.stamp <= cut + (*scenario.hosts)[replica].skew : event.stamp > cut;
      return scenario.hosts->owner(event.action) == replica && is_out;
    });
    const auto verdicts = run_across(scenario, is_added ? without : whole, cut, is_added ? whole : without);
    ASSERT_TRUE(verdicts) << "seed " << seed;
    ++carried;
    if (is_any_approximate(*verdicts)) continue;
    const Instant through = scenario.end - scenario.hosts->largest_skew();
    ASSERT_EQ(by_key(*verdicts, through), by_key(run_scenario(scenario), through)) << "seed " << seed;
    total += verdicts->size();
  }
  EXPECT_GT(carried, 250);
  EXPECT_GT(total, 1000U);
}

TEST(Edits, AnAddedReplicaIsAsIfItHadBeenIdle) { expect_same_as_if_always_declared(true); }
TEST(Edits, ARemovedReplicaIsAsIfItHadFallenIdle) { expect_same_as_if_always_declared(false); }

// Gives the events that are stamped above the cut new stamps, within the new skews.
void stamp_anew(Scenario& scenario, Instant cut, const Hosts& edited, Random& random) {
  std::vector<Instant> last_stamp(edited.size(), cut + kUnit);
  std::erase_if(scenario.events, [&](Stamped& event) {
    if (event.stamp <= cut) return false;
    const HostId host = scenario.hosts->owner(event.action);
    const int64_t skew = edited[host].skew.ns / kUnit.ns;
    event.stamp = std::max(last_stamp[host], event.true_date + random.between(-skew, skew) * kUnit);
    if (event.stamp - edited[host].skew > event.true_date) return true;
    last_stamp[host] = event.stamp;
    return false;
  });
}

TEST(Edits, ChangedSkewsLoseNoTimingAndAddNone) {
  TruthCounts met;
  int approximate = 0;
  for (uint64_t seed = 0; seed < 4000; ++seed) {
    Random random(seed);
    Scenario scenario = some_scenario(random, seed % 3 == 0);
    std::vector<Host> hosts = list_of(*scenario.hosts);
    for (Host& host : hosts) host.skew = random.percent(70) ? random.between(0, 5) * kUnit : host.skew;
    const File after = file_with(hosts, scenario.property->spec());
    const Instant cut = some_cut(scenario, random);
    stamp_anew(scenario, cut, *after.hosts, random);
    const Edit change_skews = [&](Sweep& sweep) {
      for (size_t input = 0; input < sweep.inputs().size(); ++input)
        sweep.input(input).skews.change(cut,
                                        (*after.hosts)[after.hosts->host_named(sweep.host_of(input))].skew);
    };
    const auto verdicts = run_across(scenario, {scenario.hosts, scenario.property}, cut, after, change_skews);
    ASSERT_TRUE(verdicts) << "seed " << seed;

    // With no shortcut and no checkpoint, and knowing of the change all along.
    PropertySpec spec = scenario.property->spec();
    spec.plain_episodes = spec.shared_lanes = false;
    Sweep reference(std::make_shared<const Property>(spec, *scenario.hosts));
    change_skews(reference);
    reference.start(scenario.origin, Beginning::kClean);
    std::vector<Verdict> expected;
    feed(reference, scenario, kFirstInstant, scenario.end, expected);
    approximate += is_any_approximate(*verdicts) ? 1 : 0;
    if (!is_any_approximate(*verdicts)) {
      ASSERT_EQ(briefly(*verdicts), briefly(expected)) << "seed " << seed;
    }

    // The oracle knows one rule of two skews, and pairs causes by one skew.
    if (spec.rearm || !spec.causes.empty()) continue;
    scenario.end = scenario.end - 5 * kUnit;
    std::vector<Verdict> judged = *verdicts;
    std::erase_if(judged,
                  [&](const Verdict& v) { return v.at > scenario.end - scenario.property->largest_skew(); });
    const TruthReport report = check_truth(scenario, judged);
    ASSERT_EQ(report.fault, "") << "seed " << seed;
    met += report.counts;
  }
  EXPECT_GT(met.certain, 1000);
  EXPECT_GT(met.violations, 1000);
  EXPECT_LT(approximate, 100);
}

// Says less of the clocks than the scenario does, and so is true as well.
Scenario loosely_declared(const Scenario& scenario, Random& random) {
  std::vector<Host> hosts = list_of(*scenario.hosts);
  for (Host& host : hosts) {
    Tie& tie = host.clock.tie;
    if (random.percent(30))
      tie.drift = tie.drift && random.percent(40) ? std::optional(Drift{Drift::kMost}) : std::nullopt;
    // The rest would change which events are paired.
    if (!scenario.property->spec().causes.empty()) continue;
    if (random.percent(20)) tie.jitter = tie.jitter + kUnit;
    if (random.percent(20)) tie.ordered = false;
    // On an ordered clock strands take order away, and on another they add some.
    if (random.percent(40)) host.clock.has_strands = tie.ordered;
    if (random.percent(20)) host.clock.pool = true;
    if (random.percent(40)) host.clock.skew_from = SkewSource::kDeclared;
  }
  return redeclared(scenario, hosts, (random.percent(50) ? 0 : random.between(1, 10)) * kUnit);
}

// Each event has the skew under which it was handed over.
Scenario as_judged(const Scenario& before, Instant cut, const Scenario& after) {
  std::vector<Host> hosts = list_of(*after.hosts);
  for (Host& host : hosts) host.clock.skew_from = SkewSource::kEvents;
  Scenario judged = redeclared(after, hosts, after.property->spec().lookahead);
  for (Stamped& event : judged.events)
    event.skew = event.details((event.stamp <= cut ? before : after).host_of(event).clock).skew;
  return judged;
}

TEST(Edits, ClocksDeclaredAnewKeepTheRunsAndTheTruth) {
  TruthCounts met;
  for (uint64_t seed = 0; seed < 600; ++seed) {
    Random random(seed);
    SCOPED_TRACE(testing::Message() << "seed " << seed);
    PropertySpec shape;
    shape.per_key = seed % 2 == 0;
    shape.rearm = seed % 3 != 0;
    if (seed % 5 == 0) shape.causes = {{{"a", {}}, {"b", {}}}};
    Scenario scenario =
        with_random_clocks(random, kUnit, shape, random.percent(50) ? Products::kWhole : Products::kInexact);
    draw_real_trace(scenario, random, kUnit, 16);
    const Scenario before = loosely_declared(scenario, random);
    const Scenario after = loosely_declared(scenario, random);
    const Instant cut = some_cut(scenario, random);
    const Edit declare_anew = [&](Sweep& sweep) {
      for (size_t input = 0; input < sweep.inputs().size(); ++input) {
        const Host& host = (*after.hosts)[after.hosts->host_named(sweep.host_of(input))];
        sweep.input(input).skews.change(cut, host.skew, host.clock);
      }
    };
    const auto verdicts = run_across(scenario, {before.hosts, before.property}, cut,
                                     {after.hosts, after.property}, declare_anew);
    ASSERT_TRUE(verdicts);
    for (const Verdict& verdict : *verdicts) ASSERT_FALSE(verdict.contradicted);
    const TruthReport report = check_truth(as_judged(before, cut, after), *verdicts);
    ASSERT_EQ(report.fault, "");
    met += report.counts;
  }
  EXPECT_GT(met.certain, 1000);
  EXPECT_GT(met.violations, 1000);
}

TEST(Edits, AChangedBoundOrTargetIsAnotherProperty) {
  int refused = 0;
  for (uint64_t seed = 0; seed < 1000; ++seed) {
    Random random(seed);
    Scenario scenario = some_scenario(random, false);
    PropertySpec spec = scenario.property->spec();
    Automaton& automaton = spec.automaton;
    if (automaton.edges.empty()) continue;
    Edge& edge = automaton.edges[random.below(automaton.edges.size())];
    if (!automaton.deadlines.empty() && random.percent(40)) {
      automaton.deadlines[0].after.bound = automaton.deadlines[0].after.bound + Bound::at_most(-kUnit.ns);
    } else if (random.percent(50)) {
      edge.to = random.below(automaton.locations.size());
    } else {
      edge.reset ^= only(random.below(automaton.zone_size()));
    }
    const PropertyPtr before = scenario.property;
    try {
      scenario.property = std::make_shared<const Property>(spec, *scenario.hosts);
    } catch (const InputError&) {
      continue;
    }
    const auto verdicts = run_across(scenario, {scenario.hosts, before}, some_cut(scenario, random),
                                     {scenario.hosts, scenario.property});
    refused += verdicts ? 0 : 1;
    // An edit that leaves the meaning alone may carry over.
    if (verdicts) {
      ASSERT_EQ(briefly(*verdicts), briefly(run_scenario(scenario))) << "seed " << seed;
    }
  }
  EXPECT_GT(refused, 400);
}

}  // namespace
}  // namespace skewmon::internal
