// Clocks that ignore their declarations.
#include <gtest/gtest.h>

#include <numeric>

#include "property/patterns.h"
#include "support/obey_causes.h"
#include "support/real_scenario.h"
#include "support/timing_model.h"
#include "support/timings.h"
#include "support/witnesses.h"

namespace skewmon::internal {
namespace {

bool has_timing(const Scenario& scenario) {
  const Timings timings(scenario, events_of_run(scenario, "k0"));
  std::vector<size_t> all(timings.events().size());
  std::iota(all.begin(), all.end(), 0);
  return timings.dates(all).has_value();
}

// Most lies have a timing all the same, so this tries a few times for one that has none.
void draw_lies(Scenario& scenario, Random& random, Duration unit, size_t count) {
  for (int tries = 0; tries < 20; ++tries) {
    draw_real_trace(scenario, random, unit, count);
    for (Stamped& event : scenario.events) event.key = "k0";
    stamp_by_lying_clocks(scenario, random, unit);
    obey_causes(scenario);
    if (!has_timing(scenario)) return;
  }
}

// Without causes, the stamps themselves would be a timing, but for the origin.
PropertySpec shape_of_liar(uint64_t seed) {
  PropertySpec shape;
  shape.per_key = seed % 2 == 0;
  shape.causes = {{{"a", {}}, {"b", {}}}};
  if (seed % 3 == 0) shape.causes.push_back({{"b", {}}, {"a", {}}});
  return shape;
}

TEST(Contradiction, IsCountedWhereTheModelFindsNoTimingAndChangesNoEarlierVerdict) {
  constexpr Duration kQuartered{4};
  int contradicted = 0;
  int consistent = 0;
  for (uint64_t seed = 0; seed < 1000; ++seed) {
    Random random(seed);
    SCOPED_TRACE(testing::Message() << "seed " << seed);
    Scenario scenario = with_random_clocks(random, kQuartered, shape_of_liar(seed), Products::kWhole);
    draw_lies(scenario, random, kQuartered, 6);
    const std::string key = scenario.property->spec().per_key ? "k0" : "";
    const Modelled expected = model_first_round(scenario, key);
    const Judged actual = judge_scenario(scenario);
    ASSERT_EQ(comparable(actual.verdicts, key, expected), expected.verdicts);
    if (expected.contradicted) {
      ++contradicted;
      ASSERT_GT(actual.counts.contradictions, 0U);
      ASSERT_FALSE(actual.contradictions.empty());
    }
    if (expected.contradicted || !has_timing(scenario)) continue;
    ++consistent;
    ASSERT_EQ(actual.counts.contradictions, 0U);
  }
  EXPECT_GT(contradicted, 100);
  EXPECT_GT(consistent, 200);
}

// `remedy` must fit the events, and nothing less may. Without one, nothing may.
void expect_least(const Timings& timings, const std::vector<size_t>& events, Duration Loosening::*what,
                  std::optional<Duration> remedy, Duration rounding) {
  Loosening loosening;
  loosening.*what = remedy ? *remedy - kNanosecond : kDay;
  EXPECT_FALSE(timings.dates(events, loosening));
  if (!remedy) return;
  loosening.*what = *remedy;
  loosening.rounding = rounding;
  EXPECT_TRUE(timings.dates(events, loosening));
}

TEST(Contradiction, ShowsEventsThatHaveNoTimingAndTheLeastThatWouldFitThem) {
  int jitters = 0;
  int skews = 0;
  for (uint64_t seed = 0; seed < 600 && !HasFailure(); ++seed) {
    Random random(seed);
    SCOPED_TRACE(testing::Message() << "seed " << seed);
    PropertySpec shape = shape_of_liar(seed);
    // One round, and no rest: a run shows no event from before either.
    shape.per_key = false;
    const Products products = seed % 5 < 3 ? Products::kWhole : Products::kInexact;
    Scenario scenario = with_random_clocks(random, kMillisecond, shape, products);
    draw_lies(scenario, random, kMillisecond, 10);
    remove_lookalikes(scenario);
    for (const Contradiction& found : judge_scenario(scenario).contradictions) {
      const Timings timings(scenario, events_of_run(scenario, found.key));
      const std::optional<std::vector<size_t>> events = timings.find(found.events);
      ASSERT_TRUE(events);
      EXPECT_FALSE(timings.dates(*events));
      // The remedies of a later one are for constraints that have been loosened.
      if (found.number > 1) continue;
      const Duration rounding{products == Products::kWhole ? 0 : 3};
      expect_least(timings, *events, &Loosening::least_jitter, found.least_jitter, rounding);
      expect_least(timings, *events, &Loosening::least_skew, found.least_skew, rounding);
      jitters += found.least_jitter ? 1 : 0;
      skews += found.least_skew ? 1 : 0;
    }
  }
  EXPECT_GT(jitters, 100);
  EXPECT_GT(skews, 100);
}

TEST(Contradiction, LeavesNoRunDeaf) {
  constexpr Duration kWithin = 5 * kMillisecond;
  int contradicted = 0;
  int marked = 0;
  for (uint64_t seed = 0; seed < 600; ++seed) {
    Random random(seed);
    PropertySpec shape = shape_of_liar(seed);
    shape.rearm = true;
    if (seed % 7 == 0) shape.max_states = 16;
    Scenario scenario =
        with_random_clocks(random, kMillisecond, shape, seed % 5 < 3 ? Products::kWhole : Products::kInexact);
    const Hosts& hosts = *scenario.hosts;
    PropertySpec spec = scenario.property->spec();
    spec.automaton = patterns::response(Label::resolve("a", hosts), Label::resolve("b", hosts), kWithin, {});
    scenario.property = std::make_shared<const Property>(spec, hosts);
    draw_lies(scenario, random, kMillisecond, 12);
    const Stamped unanswered{hosts.resolve("a")[0], scenario.end + kSecond, "k0"};
    scenario.events.push_back(unanswered);
    scenario.end = unanswered.stamp + kSecond;

    const Judged judged = judge_scenario(scenario);
    ASSERT_FALSE(judged.verdicts.empty()) << "seed " << seed;
    const Verdict& last = judged.verdicts.back();
    ASSERT_EQ(last.kind, VerdictKind::kFalse) << "seed " << seed;
    ASSERT_LE(std::abs((last.at - (unanswered.stamp + kWithin)).ns), scenario.host_of(unanswered).skew.ns)
        << "seed " << seed;
    contradicted += judged.counts.contradictions > 0 ? 1 : 0;
    for (const Verdict& verdict : judged.verdicts) marked += verdict.contradicted ? 1 : 0;
  }
  EXPECT_GT(contradicted, 100);
  EXPECT_GT(marked, 100);
}

}  // namespace
}  // namespace skewmon::internal
