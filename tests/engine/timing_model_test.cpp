// The engine against the naive model of sharper clocks.
#include "support/timing_model.h"

#include <gtest/gtest.h>

#include <map>

#include "support/obey_causes.h"
#include "support/real_scenario.h"

namespace skewmon::internal {
namespace {

// A quarter of it is whole.
constexpr Duration kFourNanoseconds{4};

void expect_same_as_timing_model(const PropertySpec& shape, uint64_t seeds) {
  constexpr int kTracesPerProperty = 6;
  std::map<std::string_view, int> seen;
  for (uint64_t seed = 0; seed < seeds; ++seed) {
    Random random(seed);
    Scenario scenario = with_random_clocks(random, kFourNanoseconds, shape, Products::kWhole);
    for (int trace = 0; trace < kTracesPerProperty; ++trace) {
      draw_real_trace(scenario, random, kFourNanoseconds, 3 + random.below(4));
      for (Stamped& event : scenario.events) event.key = "k0";
      obey_causes(scenario);
      const std::string key = shape.per_key ? "k0" : "";
      const Modelled expected = model_first_round(scenario, key);
      ASSERT_FALSE(expected.contradicted) << "seed " << seed << ", trace " << trace;
      const std::vector<Brief> actual = comparable(run_scenario(scenario), key, expected);
      ASSERT_EQ(actual, expected.verdicts) << "seed " << seed << ", trace " << trace;
      for (const Brief& verdict : actual) ++seen[std::get<1>(verdict)];
    }
  }
  EXPECT_EQ(seen.size(), 5U);
  for (const auto& [kind, count] : seen) EXPECT_GT(count, 20) << kind;
}

TEST(TimingModel, GivesTheVerdictsAndDatesOfARun) { expect_same_as_timing_model({}, 400); }

TEST(TimingModel, GivesThoseUnderCauses) {
  expect_same_as_timing_model({.causes = {{{"a", {}}, {"b", {}}}}}, 400);
}

TEST(TimingModel, GivesThoseOfAKey) {
  expect_same_as_timing_model({.per_key = true}, 250);
  expect_same_as_timing_model({.per_key = true, .plain_episodes = false}, 250);
}

TEST(TimingModel, GivesThoseOfAKeyUnderCauses) {
  const std::vector<Cause> causes{{{"a", {}}, {"b", {}}}};
  expect_same_as_timing_model({.per_key = true, .causes = causes}, 250);
  expect_same_as_timing_model({.per_key = true, .causes = causes, .plain_episodes = false}, 250);
}

}  // namespace
}  // namespace skewmon::internal
