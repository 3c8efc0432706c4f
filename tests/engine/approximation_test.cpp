// How long the mark of an approximation lasts.
#include <gtest/gtest.h>

#include "property/patterns.h"
#include "support/real_scenario.h"

namespace skewmon::internal {
namespace {

// More hosts than there are lanes beat at once. After that the first beats each second for `seconds`.
std::vector<Verdict> beats_after_a_burst(int64_t seconds) {
  std::vector<Host> hosts;
  for (int64_t host = 0; host <= static_cast<int64_t>(kMostLanes); ++host)
    hosts.push_back({"h" + std::to_string(10 + host), kMillisecond + host * kMicrosecond, {"beat"}});
  Scenario scenario{std::make_shared<const Hosts>(hosts)};
  PropertySpec spec;
  spec.automaton = patterns::recurrence(Label::resolve("beat", *scenario.hosts), 3 * kSecond, true);
  spec.max_states = 1000;
  scenario.property = std::make_shared<const Property>(spec, *scenario.hosts);
  for (ActionId action = 0; action < hosts.size(); ++action)
    scenario.events.push_back({action, Instant{} + kSecond});
  for (int64_t second = 2; second < 2 + seconds; ++second)
    scenario.events.push_back({0, Instant{} + second * kSecond});
  scenario.end = Instant{} + kDay;
  return run_scenario(scenario);
}

TEST(Approximation, MarksAVerdictThatRestsOnTheBurst) {
  const std::vector<Verdict> verdicts = beats_after_a_burst(0);
  ASSERT_EQ(verdicts.size(), 2U);
  for (const Verdict& verdict : verdicts) EXPECT_TRUE(verdict.approximate);
}

TEST(Approximation, LeavesNoMarkOnceAnEventHasOverwrittenIt) {
  const std::vector<Verdict> verdicts = beats_after_a_burst(1);
  EXPECT_EQ(briefly(verdicts),
            (std::vector<Brief>{{"", "possibly_false", 4'999'000'000}, {"", "false", 5'001'000'000}}));
  for (const Verdict& verdict : verdicts) {
    EXPECT_FALSE(verdict.approximate);
    EXPECT_EQ(verdict.explanation.value_or(Explanation{}).timings.size(), 1U);
  }
}

// Its skews are small beside its bounds. A burst comes early, and the later events seldom overlap.
Scenario with_one_burst(Random& random) {
  Scenario scenario = with_random_automaton(random, kMillisecond, {});
  std::vector<Host> hosts;
  for (HostId host = 0; host < scenario.hosts->size(); ++host)
    hosts.push_back(
        {(*scenario.hosts)[host].name, (50 + 20 * host) * kMicrosecond, (*scenario.hosts)[host].actions});
  scenario.hosts = std::make_shared<const Hosts>(hosts);
  PropertySpec spec = scenario.property->spec();
  spec.max_states = 16;
  // Else the burst would decide most.
  std::erase_if(spec.automaton.edges, [](const Edge& edge) { return is_sink(edge.to) && edge.when.empty(); });
  scenario.property = std::make_shared<const Property>(spec, *scenario.hosts);
  Instant stamp = Instant{} + 100 * kMicrosecond;
  for (int count = 0; count < 16; ++count) {
    if (count >= 8) stamp = stamp + random.between(1, 12) * (100 * kMicrosecond);
    scenario.events.push_back({random.below(scenario.hosts->action_count()), stamp});
  }
  scenario.end = stamp + 20 * kMillisecond;
  return scenario;
}

TEST(Approximation, AVerdictWithNoMarkIsTheExactOne) {
  int cleared = 0;
  for (uint64_t seed = 0; seed < 6000; ++seed) {
    Random random(seed);
    Scenario scenario = with_one_burst(random);
    Monitor monitor(scenario.hosts, {scenario.property});
    monitor.start(scenario.origin);
    std::vector<Stamped> events = scenario.events;
    events.push_back({0, scenario.end + kNanosecond});
    std::vector<Verdict> verdicts;
    std::optional<size_t> before_approximation;  // verdicts
    for (const Stamped& event : events) {
      for (HostId host = 0; host < scenario.hosts->size(); ++host)
        monitor.promise(host, event.stamp - kNanosecond);
      monitor.advance(verdicts);
      if (!before_approximation && monitor.properties()[0]->is_approximate())
        before_approximation = verdicts.size();
      monitor.observe(event.action, event.stamp, {});
    }
    if (verdicts.size() <= before_approximation.value_or(SIZE_MAX) || verdicts.back().approximate) continue;
    ++cleared;
    PropertySpec exact = scenario.property->spec();
    exact.max_states = PropertySpec::kDefaultMaxStates;
    scenario.property = std::make_shared<const Property>(exact, *scenario.hosts);
    ASSERT_EQ(briefly(verdicts), briefly(run_scenario(scenario))) << "seed " << seed;
  }
  EXPECT_GT(cleared, 50);
}

}  // namespace
}  // namespace skewmon::internal
