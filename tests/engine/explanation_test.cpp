// Every timing in an explanation is replayed with exact clocks.
#include <gtest/gtest.h>

#include <map>
#include <set>

#include "support/exact_run.h"
#include "support/real_scenario.h"
#include "support/witnesses.h"

namespace skewmon::internal {
namespace {

void expect_compatible(const Scenario& scenario, const Explanation& explanation, const Timing& timing) {
  Instant date = timing.from;
  std::map<HostId, size_t> last_of_host;
  std::set<size_t> used;
  for (const Timing::Step& step : timing.steps) {
    ASSERT_LT(step.event, explanation.events.size());
    const Explanation::Event& event = explanation.events[step.event];
    const HostId host = scenario.hosts->owner(event.action);
    EXPECT_TRUE(used.insert(step.event).second);
    EXPECT_GE(step.at, std::exchange(date, step.at));
    EXPECT_GE(step.at, std::max(scenario.origin, event.stamp - (*scenario.hosts)[host].skew));
    EXPECT_LE(step.at, event.stamp + (*scenario.hosts)[host].skew);
    if ((*scenario.hosts)[host].clock.is_basic()) {
      EXPECT_GE(step.event, std::exchange(last_of_host[host], step.event));
    }
    EXPECT_TRUE(std::any_of(scenario.events.begin(), scenario.events.end(), [&](const Stamped& real) {
      return real.action == event.action && real.stamp == event.stamp;
    }));
  }
}

Outcome replay(const Property& property, const Explanation& explanation, const Timing& timing) {
  ExactRun run(property, timing.location, timing.from);
  for (const auto& [clock, value] : timing.clocks) run.set_clock(clock, value);
  for (const Timing::Step& step : timing.steps) {
    if (step.at <= timing.until) run.take(explanation.events[step.event].action, step.at);
  }
  run.wait_until(std::max(timing.from, timing.until));
  return run.outcome();
}

void expect_witnesses(const Scenario& scenario, const Verdict& verdict, bool must_be_whole) {
  if (!verdict.explanation) FAIL() << "no explanation";
  const Explanation& explanation = *verdict.explanation;
  EXPECT_FALSE(explanation.reason.empty());
  std::set<Outcome> outcomes;
  for (const Timing& timing : explanation.timings) {
    expect_compatible(scenario, explanation, timing);
    EXPECT_EQ(replay(*scenario.property, explanation, timing), timing.outcome);
    EXPECT_LE(timing.until, verdict.at + 17 * kNanosecond);
    outcomes.insert(timing.outcome);
  }
  if (!must_be_whole) return;
  if (verdict.kind == VerdictKind::kInconclusive) {
    EXPECT_EQ(outcomes.size(), 2U);
  } else {
    EXPECT_EQ(outcomes, std::set{Outcome::kFails});
  }
}

TEST(Explanation, EachTimingIsCompatibleAndHasItsOutcome) {
  int inconclusive = 0;
  for (uint64_t seed = 0; seed < 900 && !HasFailure(); ++seed) {
    Random random(seed);
    PropertySpec shape;
    shape.per_key = seed % 3 == 0;
    shape.rearm = seed % 2 == 0;
    if (seed % 5 == 0) shape.causes = {{{"a", {}}, {"b", {}}}};
    const bool is_long = seed % 30 == 4;
    const Scenario scenario = random_scenario(random, kMillisecond, is_long ? 400 : 20, 5, shape);
    for (const Verdict& verdict : run_scenario(scenario)) {
      if (verdict.kind == VerdictKind::kTrue || verdict.kind == VerdictKind::kPossiblyTrue) continue;
      SCOPED_TRACE(testing::Message()
                   << "seed " << seed << ", " << name_of(verdict.kind) << " at " << verdict.at.ns);
      expect_witnesses(scenario, verdict, !verdict.approximate);
      inconclusive += verdict.kind == VerdictKind::kInconclusive ? 1 : 0;
    }
  }
  EXPECT_GT(inconclusive, 500);
}

TEST(Explanation, ObeysSharperClocksAndBoundsItsDuration) {
  int explained = 0;
  int witnessed = 0;
  int ranges = 0;
  int exact_ranges = 0;
  for (uint64_t seed = 0; seed < 1000 && !HasFailure(); ++seed) {
    Random random(seed);
    PropertySpec shape;
    shape.per_key = seed % 3 == 0;
    shape.rearm = seed % 2 == 0;
    if (seed % 5 < 2) shape.causes = {{{"a", {}}, {"b", {}}}};
    Scenario scenario = with_random_clocks(random, kMillisecond, shape,
                                           random.percent(50) ? Products::kWhole : Products::kInexact);
    draw_real_trace(scenario, random, kMillisecond, random.percent(60) ? 2 + random.below(4) : 16);
    remove_lookalikes(scenario);
    const std::vector<Verdict> verdicts = run_scenario(scenario);
    for (const Verdict& verdict : verdicts) {
      if (verdict.kind == VerdictKind::kTrue || verdict.kind == VerdictKind::kPossiblyTrue) continue;
      SCOPED_TRACE(testing::Message()
                   << "seed " << seed << ", " << name_of(verdict.kind) << " at " << verdict.at.ns);
      expect_witnesses(scenario, verdict, false);
      const WitnessReport report = check_witnesses(scenario, verdict, {verdicts.data(), &verdict});
      EXPECT_EQ(report.fault, "");
      explained += verdict.approximate ? 0 : 1;
      witnessed += verdict.explanation->timings.empty() ? 0 : 1;
      ranges += verdict.explanation->duration ? 1 : 0;
      exact_ranges += report.is_range_exact ? 1 : 0;
    }
  }
  EXPECT_GT(explained, 1000);
  EXPECT_GT(witnessed, explained - explained / 10);
  EXPECT_GT(ranges, 200);
  EXPECT_GT(exact_ranges, 30);
}

}  // namespace
}  // namespace skewmon::internal
