// The engine against the real dates behind the stamps.
#include "support/truth.h"

#include <gtest/gtest.h>

#include <map>

#include "support/real_scenario.h"

namespace skewmon::internal {
namespace {

struct Features {
  bool per_key = false;
  bool rearm = false;
  bool causes = false;
  bool few_states = false;
};

using Draw = Scenario (*)(Random&, Duration, const PropertySpec&);

// What a test must meet, lest it go vacuous.
struct AtLeast {
  int certain = 0;
  int doubts = 0;
  int violations = 0;
  int carried = 0;
  int approximate = 0;
  int put_off = 0;  // first verdicts that come later than under the skews alone, or never
};

void expect_at_least(const AtLeast& least, const TruthCounts& met, int approximate) {
  EXPECT_GE(met.certain, least.certain);
  EXPECT_GE(met.doubts, least.doubts);
  EXPECT_GE(met.violations, least.violations);
  EXPECT_GE(met.carried, least.carried);
  EXPECT_GE(approximate, least.approximate);
}

PropertySpec shape_with(Features features, Draw draw, Random& random) {
  PropertySpec shape;
  shape.per_key = features.per_key;
  shape.rearm = features.rearm;
  if (features.few_states) shape.max_states = 16;
  if (!features.causes) return shape;
  shape.causes = {{{"a", {}}, {"b", {}}}};
  if (random.percent(25)) std::swap(shape.causes[0].cause, shape.causes[0].effect);
  if (draw == with_random_pattern && random.percent(30)) shape.causes.push_back({{"b", {}}, {"c", {}}});
  return shape;
}

void expect_truth(Draw draw, Features features, const AtLeast& least) {
  constexpr int kTracesPerProperty = 4;
  TruthCounts met;
  int approximate = 0;
  for (uint64_t seed = 0; seed < 400; ++seed) {
    Random random(seed);
    // The large unit spans decades, so the date's base has to move.
    const Duration unit = seed % 4 == 0 ? 60 * kDay : kMillisecond;
    Scenario scenario = draw(random, unit, shape_with(features, draw, random));
    for (int trace = 0; trace < kTracesPerProperty; ++trace) {
      draw_real_trace(scenario, random, unit, 25);
      const std::vector<Verdict> verdicts = run_scenario(scenario);
      const TruthReport report = check_truth(scenario, verdicts);
      ASSERT_EQ(report.fault, "") << "seed " << seed << ", trace " << trace;
      met += report.counts;
      for (const Verdict& verdict : verdicts) approximate += verdict.approximate ? 1 : 0;
    }
  }
  expect_at_least(least, met, approximate);
}

TEST(Truth, OfOneRound) {
  expect_truth(with_random_automaton, {}, {.certain = 500, .doubts = 500, .violations = 400});
  expect_truth(with_random_pattern, {}, {.certain = 800, .doubts = 800, .violations = 900});
}

TEST(Truth, OfReusedKeys) {
  expect_truth(with_random_automaton, {.per_key = true}, {.certain = 900, .doubts = 700, .violations = 700});
  expect_truth(with_random_pattern, {.per_key = true}, {.certain = 1000, .doubts = 1000, .violations = 1000});
}

TEST(Truth, OfRounds) {
  expect_truth(with_random_automaton, {.rearm = true},
               {.certain = 3000, .doubts = 7000, .violations = 2000, .carried = 200});
  expect_truth(with_random_pattern, {.rearm = true},
               {.certain = 2000, .doubts = 10000, .violations = 3000, .carried = 1000});
}

TEST(Truth, OfKeysInRounds) {
  expect_truth(with_random_automaton, {.per_key = true, .rearm = true},
               {.certain = 2000, .doubts = 5000, .violations = 2000, .carried = 200});
  expect_truth(with_random_pattern, {.per_key = true, .rearm = true},
               {.certain = 4000, .doubts = 10000, .violations = 6000, .carried = 1000});
}

TEST(Truth, UnderCauses) {
  expect_truth(with_random_automaton, {.causes = true}, {.certain = 500, .doubts = 400, .violations = 400});
  expect_truth(with_random_pattern, {.causes = true}, {.certain = 700, .doubts = 800, .violations = 800});
}

TEST(Truth, OfRoundsUnderCauses) {
  expect_truth(with_random_automaton, {.rearm = true, .causes = true},
               {.certain = 3000, .doubts = 6000, .violations = 3000, .carried = 200});
  expect_truth(with_random_pattern, {.rearm = true, .causes = true},
               {.certain = 2000, .doubts = 6000, .violations = 3000, .carried = 900});
}

TEST(Truth, OfKeysInRoundsUnderCauses) {
  const Features all{.per_key = true, .rearm = true, .causes = true};
  expect_truth(with_random_automaton, all,
               {.certain = 3000, .doubts = 4000, .violations = 2000, .carried = 200});
  expect_truth(with_random_pattern, all,
               {.certain = 5000, .doubts = 6000, .violations = 5000, .carried = 700});
}

TEST(Truth, PastTheBudgetOfStates) {
  expect_truth(with_random_automaton, {.few_states = true},
               {.certain = 500, .doubts = 500, .violations = 400, .approximate = 100});
  expect_truth(with_random_pattern, {.few_states = true},
               {.certain = 800, .doubts = 800, .violations = 900, .approximate = 100});
}

TEST(Truth, OfRoundsPastTheBudgetOfStates) {
  const Features features{.rearm = true, .few_states = true};
  expect_truth(with_random_automaton, features,
               {.certain = 3000, .doubts = 7000, .violations = 2000, .carried = 300, .approximate = 4000});
  expect_truth(with_random_pattern, features,
               {.certain = 2000, .doubts = 10000, .violations = 3000, .carried = 1000, .approximate = 2000});
}

TEST(Truth, OfKeysInRoundsUnderCausesPastTheBudgetOfStates) {
  const Features all{.per_key = true, .rearm = true, .causes = true, .few_states = true};
  expect_truth(with_random_automaton, all,
               {.certain = 3000, .doubts = 5000, .violations = 2000, .carried = 300, .approximate = 500});
  expect_truth(with_random_pattern, all,
               {.certain = 5000, .doubts = 6000, .violations = 5000, .carried = 700, .approximate = 100});
}

// The same trace, with only what it takes to be true: the pools, and the order that is not kept.
Scenario blunted(const Scenario& scenario) {
  std::vector<Host> hosts = list_of(*scenario.hosts);
  for (Host& host : hosts) {
    host.clock.tie.drift.reset();
    host.clock.skew_from = SkewSource::kDeclared;
  }
  return redeclared(scenario, hosts, {});
}

// By key, the date at which some timing is first decided.
std::map<std::string, Instant> first_dates(const std::vector<Verdict>& verdicts) {
  std::map<std::string, Instant> dates;
  for (const Verdict& verdict : verdicts) dates.try_emplace(verdict.key, verdict.at);
  return dates;
}

// Returns for how many keys the sharper clocks put that date off. They never bring it forward, unless they
// change the pairs.
int count_put_off(const Scenario& scenario, const std::vector<Verdict>& verdicts) {
  const std::map<std::string, Instant> sharp = first_dates(verdicts);
  const std::map<std::string, Instant> blunt = first_dates(run_scenario(blunted(scenario)));
  int put_off = 0;
  for (const std::string& key : keys_of(scenario)) {
    const Instant with = sharp.contains(key) ? sharp.at(key) : scenario.frontier();
    const Instant without = std::min(blunt.contains(key) ? blunt.at(key) : kLastInstant, scenario.frontier());
    EXPECT_TRUE(with >= without || !scenario.property->spec().causes.empty()) << key;
    put_off += with > without ? 1 : 0;
  }
  return put_off;
}

void expect_truth_of_wandering_clocks(Features features, const AtLeast& least) {
  constexpr int kTracesPerProperty = 2;
  TruthCounts met;
  int approximate = 0;
  int put_off = 0;
  for (uint64_t seed = 0; seed < 200; ++seed) {
    Random random(seed);
    const Duration unit = seed % 5 == 0 ? 60 * kDay : kMillisecond;
    const Draw draw = seed % 2 == 0 ? with_random_pattern : with_random_automaton;
    Scenario scenario = draw(random, unit, shape_with(features, draw, random));
    declare_clocks(scenario, random, unit, seed % 3 == 0 ? Products::kWhole : Products::kInexact);
    // With no skew, an approximation's doubts do not close by the rule of two skews.
    if (features.few_states && scenario.property->largest_skew() == Duration{}) continue;
    for (int trace = 0; trace < kTracesPerProperty; ++trace) {
      SCOPED_TRACE(testing::Message() << "seed " << seed << ", trace " << trace);
      draw_real_trace(scenario, random, unit, 20);
      const Judged judged = judge_scenario(scenario);
      ASSERT_EQ(judged.counts.contradictions, 0U);
      const TruthReport report = check_truth(scenario, judged.verdicts);
      ASSERT_EQ(report.fault, "");
      met += report.counts;
      for (const Verdict& verdict : judged.verdicts) {
        ASSERT_FALSE(verdict.contradicted);
        approximate += verdict.approximate ? 1 : 0;
      }
      if (least.put_off > 0) put_off += count_put_off(scenario, judged.verdicts);
    }
  }
  expect_at_least(least, met, approximate);
  EXPECT_GE(put_off, least.put_off);
}

TEST(Truth, OfOneRoundUnderWanderingClocks) {
  expect_truth_of_wandering_clocks({}, {.certain = 200, .doubts = 200, .violations = 200, .put_off = 25});
  expect_truth_of_wandering_clocks({.causes = true},
                                   {.certain = 200, .doubts = 200, .violations = 200, .put_off = 20});
}

TEST(Truth, OfReusedKeysUnderWanderingClocks) {
  expect_truth_of_wandering_clocks({.per_key = true},
                                   {.certain = 350, .doubts = 350, .violations = 350, .put_off = 40});
  expect_truth_of_wandering_clocks({.per_key = true, .causes = true},
                                   {.certain = 350, .doubts = 300, .violations = 350, .put_off = 40});
}

TEST(Truth, OfRoundsUnderWanderingClocks) {
  expect_truth_of_wandering_clocks({.rearm = true},
                                   {.certain = 700, .doubts = 2000, .violations = 800, .carried = 200});
  expect_truth_of_wandering_clocks({.rearm = true, .causes = true},
                                   {.certain = 900, .doubts = 1500, .violations = 900, .carried = 150});
}

TEST(Truth, OfKeysInRoundsUnderWanderingClocks) {
  expect_truth_of_wandering_clocks({.per_key = true, .rearm = true},
                                   {.certain = 1200, .doubts = 2000, .violations = 1300, .carried = 200});
  expect_truth_of_wandering_clocks({.per_key = true, .rearm = true, .causes = true},
                                   {.certain = 1200, .doubts = 1200, .violations = 1100, .carried = 100});
}

TEST(Truth, OfWanderingClocksPastTheBudgetOfStates) {
  expect_truth_of_wandering_clocks(
      {.rearm = true, .few_states = true},
      {.certain = 700, .doubts = 2000, .violations = 800, .carried = 200, .approximate = 1000});
  expect_truth_of_wandering_clocks(
      {.per_key = true, .rearm = true, .causes = true, .few_states = true},
      {.certain = 1200, .doubts = 1200, .violations = 1100, .carried = 100, .approximate = 100});
}

TEST(Truth, FindsFaultWithAFalseThatIsLeftOutLateOrTurnedRound) {
  int tried = 0;
  for (uint64_t seed = 0; seed < 200; ++seed) {
    Random random(seed);
    Scenario scenario = with_random_pattern(random, kMillisecond, {});
    draw_real_trace(scenario, random, kMillisecond, 25);
    const std::vector<Verdict> verdicts = run_scenario(scenario);
    if (verdicts.empty() || verdicts.back().kind != VerdictKind::kFalse) continue;
    ++tried;
    SCOPED_TRACE(seed);
    Verdict late = verdicts.back();
    late.at = late.at + kMillisecond;
    Verdict turned = verdicts.back();
    turned.kind = VerdictKind::kTrue;
    EXPECT_NE(check_truth(scenario, {}).fault, "");
    EXPECT_NE(check_truth(scenario, {late}).fault, "");
    EXPECT_NE(check_truth(scenario, {turned}).fault, "");
  }
  EXPECT_GT(tried, 100);
}

}  // namespace
}  // namespace skewmon::internal
