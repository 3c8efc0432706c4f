// Verdicts are a function of the events alone, with reused keys, rounds, causes and approximation too.
#include <gtest/gtest.h>

#include <deque>

#include "property/patterns.h"
#include "support/real_scenario.h"
#include "support/stored_sweep.h"

namespace skewmon::internal {
namespace {

PropertySpec shape_for(uint64_t seed) {
  PropertySpec shape;
  shape.per_key = seed % 4 != 0;
  shape.rearm = seed % 8 != 1;
  if (seed % 3 == 0) shape.causes = {{{"a", {}}, {"b", {}}}};
  if (seed % 9 == 0) shape.causes.push_back({{"b", {}}, {"a", {}}});
  if (seed % 5 == 0) shape.max_states = 16;
  if (seed % 7 == 0 && shape.per_key) shape.expected_keys = {"k0", "never-seen"};
  return shape;
}

std::vector<std::string> in_full(const std::vector<Verdict>& verdicts) {
  std::vector<std::string> lines;
  for (const Verdict& verdict : verdicts) {
    std::string line =
        testing::PrintToString(briefly({verdict})) + (verdict.approximate ? " approximate " : " ");
    const Explanation explanation = verdict.explanation.value_or(Explanation{});
    line += explanation.reason + " since " + std::to_string(verdict.since.ns);
    if (verdict.contradicted) line += " contradicted";
    if (const auto& span = explanation.duration)
      line += " lasts " + testing::PrintToString(std::pair(span->least.ns, span->most.ns));
    for (const Timing& timing : explanation.timings) {
      for (const Timing::Step& step : timing.steps) line += " " + std::to_string(step.at.ns);
    }
    lines.push_back(line);
  }
  return lines;
}

// Hosts take turns at random, watermarks move by any amount, budgets run out anywhere, the status is asked
// for, and the monitor is now and then stored and replaced.
std::vector<Verdict> run_erratically(const Scenario& scenario, Random& random) {
  const Property& property = *scenario.property;
  auto monitor = std::make_unique<Sweep>(scenario.property);
  monitor->start(scenario.origin, Beginning::kClean);
  std::vector<std::deque<Stamped>> waiting(monitor->inputs().size());
  for (const Stamped& event : scenario.events) {
    if (const std::optional<Letter> letter = property.machine().letter(event.action))
      waiting[monitor->input_of(*letter)].push_back(event);
  }
  std::vector<Verdict> verdicts;
  const auto has_events = [](const std::deque<Stamped>& events) { return !events.empty(); };
  while (std::any_of(waiting.begin(), waiting.end(), has_events)) {
    const size_t input = random.below(waiting.size());
    std::deque<Stamped>& own = waiting[input];
    if (!own.empty() && random.percent(60)) {
      monitor->push(property.machine().letter(own.front().action).value_or(0), own.front().stamp,
                    own.front().key, own.front().details(scenario.host_of(own.front()).clock));
      own.pop_front();
    }
    monitor->promise(input,
                     (own.empty() ? scenario.end : own.front().stamp) - Duration{random.between(1, 3)});
    for (uint32_t steps = random.below(6); steps > 0; --steps) {
      Budget budget(random.between(1, 3000));
      monitor->advance(verdicts, verdicts.size() + 1 + random.below(3), budget);
      std::ignore = monitor->waiting_runs(3);
    }
    if (!random.percent(15)) continue;
    Budget unlimited = Budget::unlimited();
    monitor->settle(verdicts, unlimited);
    monitor = StoredSweep(*monitor, 1 + random.below(20)).resume(scenario.property, *scenario.hosts);
  }
  for (size_t input = 0; input < waiting.size(); ++input) monitor->promise(input, scenario.end);
  monitor->advance(verdicts, SIZE_MAX);
  return verdicts;
}

TEST(Determinism, ArrivalOrderBudgetsStatusAndCheckpointsChangeNothing) {
  size_t total = 0;
  for (uint64_t seed = 0; seed < 500; ++seed) {
    Random random(seed);
    const Scenario scenario =
        random_scenario(random, Duration{2}, seed % 50 == 0 ? 300 : 40, 3, shape_for(seed));
    const std::vector<std::string> expected = in_full(run_scenario(scenario));
    ASSERT_EQ(in_full(run_erratically(scenario, random)), expected) << "seed " << seed;
    total += expected.size();
  }
  EXPECT_GT(total, 3000U);
}

TEST(Determinism, NorDoTheyUnderClocksThatWanderOrLie) {
  size_t total = 0;
  for (uint64_t seed = 0; seed < 250; ++seed) {
    Random random(seed);
    Scenario scenario = with_random_clocks(random, kMicrosecond, shape_for(seed),
                                           random.percent(50) ? Products::kWhole : Products::kInexact);
    draw_real_trace(scenario, random, kMicrosecond, seed % 50 == 0 ? 200 : 25);
    if (random.percent(25)) stamp_by_lying_clocks(scenario, random, kMicrosecond);
    const std::vector<std::string> expected = in_full(run_scenario(scenario));
    ASSERT_EQ(in_full(run_erratically(scenario, random)), expected) << "seed " << seed;
    total += expected.size();
  }
  EXPECT_GT(total, 1500U);
}

// After each event: the verdicts, and how many keys are open.
std::vector<std::string> run_stepwise(Scenario scenario, bool plain_episodes, size_t& states) {
  PropertySpec spec = scenario.property->spec();
  spec.plain_episodes = plain_episodes;
  Monitor monitor(scenario.hosts, {std::make_shared<const Property>(spec, *scenario.hosts)});
  monitor.start(scenario.origin);
  std::stable_sort(scenario.events.begin(), scenario.events.end(),
                   [](const Stamped& a, const Stamped& b) { return a.stamp < b.stamp; });
  std::vector<std::string> lines;
  const auto advance = [&](Instant watermark) {
    for (HostId host = 0; host < scenario.hosts->size(); ++host) monitor.promise(host, watermark);
    std::vector<Verdict> verdicts;
    monitor.advance(verdicts);
    for (const std::string& line : in_full(verdicts)) lines.push_back(line);
    const Sweep& watched = *monitor.properties()[0];
    lines.push_back(testing::PrintToString(std::pair(watched.open_keys(), watched.counts().free_effects)));
    states += watched.state_count();
  };
  for (const Stamped& event : scenario.events) {
    advance(event.stamp - kNanosecond);
    monitor.observe(event.action, event.stamp, event.key, event.details(scenario.host_of(event).clock));
  }
  advance(scenario.end);
  return lines;
}

TEST(Determinism, PlainEpisodesGiveWhatZonesGive) {
  int shortened = 0;
  for (uint64_t seed = 0; seed < 2500; ++seed) {
    Random random(seed);
    PropertySpec shape = shape_for(seed);
    shape.max_states = PropertySpec::kDefaultMaxStates;
    shape.expected_keys.clear();
    const Scenario scenario = random_scenario(random, Duration{2}, 30, random.between(2, 9), shape);
    size_t with = 0;
    size_t without = 0;
    ASSERT_EQ(run_stepwise(scenario, true, with), run_stepwise(scenario, false, without)) << "seed " << seed;
    shortened += with < without ? 1 : 0;
  }
  EXPECT_GT(shortened, 500);
}

// Each key, verdict and date, and the free effects at the end. An episode that waits for its proof counts
// those later, and may find that its key is as good as new where zones do not.
std::vector<std::string> outcome_of(const std::vector<std::string>& lines) {
  std::vector<std::string> outcome{lines.back().substr(lines.back().find(','))};
  for (const std::string& line : lines) {
    if (line.starts_with('{')) outcome.push_back(line.substr(0, line.find('}')));
  }
  return outcome;
}

TEST(Determinism, ShortcutsChangeNoVerdictOfWanderingClocks) {
  int shortened = 0;
  for (uint64_t seed = 0; seed < 500; ++seed) {
    Random random(seed);
    PropertySpec shape = shape_for(seed);
    shape.max_states = PropertySpec::kDefaultMaxStates;
    shape.expected_keys.clear();
    Scenario scenario = with_random_clocks(random, Duration{4}, shape, Products::kWhole);
    draw_real_trace(scenario, random, Duration{4}, 20);
    size_t with = 0;
    size_t without = 0;
    ASSERT_EQ(outcome_of(run_stepwise(scenario, true, with)),
              outcome_of(run_stepwise(scenario, false, without)))
        << "seed " << seed;
    shortened += with < without ? 1 : 0;
  }
  EXPECT_GT(shortened, 50);
}

TEST(Determinism, HostsThatShareALaneGiveWhatTheyWouldApart) {
  size_t total = 0;
  for (uint64_t seed = 0, tried = 0; tried < 600; ++seed) {
    if (Random probe(seed); random_hosts(probe, Duration{2})->resolve("b").size() < 2) continue;
    Random random(seed);
    PropertySpec shape = shape_for(seed | 1U);
    shape.max_states = PropertySpec::kDefaultMaxStates;
    shape.causes = {{{"a", {}}, {"b", {}}}};
    Scenario scenario = random_scenario(random, Duration{2}, 25, 2, shape);
    if (scenario.property->letters().back().lane < kFirstSharedLane) continue;
    ++tried;
    const std::vector<Verdict> shared = run_scenario(scenario);
    ASSERT_EQ(in_full(run_erratically(scenario, random)), in_full(shared)) << "seed " << seed;
    PropertySpec spec = scenario.property->spec();
    spec.shared_lanes = false;
    scenario.property = std::make_shared<const Property>(spec, *scenario.hosts);
    ASSERT_EQ(briefly(shared), briefly(run_scenario(scenario))) << "seed " << seed;
    total += shared.size();
  }
  EXPECT_GT(total, 1500U);
}

TEST(Determinism, AKeyHasTheVerdictsThatItWouldHaveAlone) {
  size_t total = 0;
  for (uint64_t seed = 0; seed < 400; ++seed) {
    Random random(seed);
    PropertySpec shape;
    shape.per_key = true;
    shape.rearm = seed % 4 != 0;
    const Scenario keyed = random_scenario(random, kMillisecond, 50, 3, shape);
    std::vector<Brief> expected = briefly(run_scenario(keyed));
    std::erase_if(expected, [](const Brief& verdict) { return std::get<0>(verdict) != "k1"; });

    // A run that is not per key never rests, so this also shows that forgetting a key loses nothing.
    Scenario alone = keyed;
    PropertySpec spec = keyed.property->spec();
    spec.per_key = false;
    alone.property = std::make_shared<const Property>(spec, *keyed.hosts);
    std::erase_if(alone.events, [](const Stamped& event) { return event.key != "k1"; });
    std::vector<Brief> actual = briefly(run_scenario(alone));
    for (Brief& verdict : actual) std::get<0>(verdict) = "k1";
    ASSERT_EQ(actual, expected) << "seed " << seed;
    total += expected.size();
  }
  EXPECT_GT(total, 1000U);
}

// The largest checkpoint over the first quarter of the trace, and over the rest.
std::array<size_t, 2> largest_checkpoints(const Scenario& scenario, uint64_t& events) {
  Monitor monitor(scenario.hosts, {scenario.property});
  monitor.start(scenario.origin);
  std::array<size_t, 2> largest{};
  for (size_t index = 0; index < scenario.events.size(); ++index) {
    monitor.observe(scenario.events[index].action, scenario.events[index].stamp, {});
    if (index % 10 != 0) continue;
    std::vector<Verdict> verdicts;
    monitor.advance(verdicts);
    size_t& most = largest[index < scenario.events.size() / 4 ? 0 : 1];
    most = std::max(most, StoredSweep(*monitor.properties()[0]).bytes());
  }
  events = monitor.properties()[0]->counts().events;
  return largest;
}

TEST(Determinism, MemoryDoesNotGrowWithTheTrace) {
  int still_running = 0;
  for (uint64_t seed = 0; seed < 40; ++seed) {
    Random random(seed);
    PropertySpec shape;
    shape.rearm = true;
    uint64_t events = 0;
    const auto largest = largest_checkpoints(random_scenario(random, kMillisecond, 2000, 8, shape), events);
    EXPECT_LT(largest[1], largest[0] + 20'000) << "seed " << seed;
    still_running += events > 500 ? 1 : 0;
  }
  EXPECT_GT(still_running, 30);
}

// A random run soon ends its round or is as good as new, and then starts its history again. This one never
// does.
TEST(Determinism, NorDoesThatOfARoundThatNeverEnds) {
  Scenario scenario{std::make_shared<const Hosts>(
      std::vector<Host>{{"h0", kMillisecond, {"beat"}}, {"h1", 2 * kMillisecond, {"beat"}}})};
  PropertySpec spec;
  spec.automaton = patterns::recurrence(Label::resolve("beat", *scenario.hosts), kSecond, true);
  scenario.property = std::make_shared<const Property>(spec, *scenario.hosts);
  for (uint32_t index = 0; index < 8000; ++index)
    scenario.events.push_back({index % 2, Instant{} + index * (2 * kMillisecond)});
  uint64_t events = 0;
  const auto largest = largest_checkpoints(scenario, events);
  EXPECT_GT(events, 7900U);
  EXPECT_LT(largest[1], largest[0] + largest[0] / 10);
}

}  // namespace
}  // namespace skewmon::internal
