// The engine against the naive model.
#include <gtest/gtest.h>

#include <map>

#include "support/naive_model.h"

namespace skewmon::internal {
namespace {

// With even constants, an odd date stands for "just after" the even one before it.
constexpr Duration kEven{2};

Instant frontier_of(const Scenario& scenario) { return scenario.end - scenario.hosts->largest_skew(); }

// Stops where a round closes by the rule of two skews, which the model does not have, and then says where.
std::vector<Brief> naive_verdicts(const Scenario& scenario, Instant& valid_before) {
  std::vector<Brief> verdicts;
  NaiveModel model(scenario);
  VerdictKind last = VerdictKind::kPending;
  std::optional<Instant> doubt;
  std::optional<Instant> round_start;
  for (Instant date = scenario.origin; date <= frontier_of(scenario); date = date + kNanosecond) {
    const VerdictKind kind = model.advance_to(date);
    const Instant at{date.ns & ~int64_t{1}};
    if (kind == VerdictKind::kInconclusive && round_start == at) {
      valid_before = at;
      break;
    }
    if (kind != std::exchange(last, kind)) {
      verdicts.emplace_back("", name_of(kind), at.ns);
      doubt = at;
    }
    if (is_definitive(kind) && !scenario.property->spec().rearm) break;
    if (is_definitive(kind)) {
      model.restart(at);
      date = at;
      round_start = at;
      last = VerdictKind::kPending;
      doubt.reset();
    } else if (scenario.property->spec().rearm && doubt &&
               date > *doubt + 2 * scenario.property->largest_skew()) {
      valid_before = at;
      break;
    }
  }
  return verdicts;
}

void expect_same_as_naive_model(const PropertySpec& shape, uint64_t seeds) {
  std::map<std::string_view, int> seen;
  int commuting = 0;
  for (uint64_t seed = 0; seed < seeds; ++seed) {
    Random random(seed);
    const Scenario scenario = random_scenario(random, kEven, 2 + random.below(6), 5, shape);
    Instant valid_before = kLastInstant;
    std::vector<Brief> expected = naive_verdicts(scenario, valid_before);
    std::vector<Brief> actual = briefly(run_scenario(scenario));
    for (std::vector<Brief>* verdicts : {&expected, &actual}) {
      std::erase_if(*verdicts, [&](const Brief& verdict) { return std::get<2>(verdict) >= valid_before.ns; });
    }
    ASSERT_EQ(actual, expected) << "seed " << seed;
    const std::vector<LetterInfo>& letters = scenario.property->letters();
    commuting += std::any_of(letters.begin(), letters.end(),
                             [](const LetterInfo& l) { return l.commutes && !l.ignorable; })
                     ? 1
                     : 0;
    for (const Brief& verdict : expected) ++seen[std::get<1>(verdict)];
  }
  EXPECT_GT(commuting, 50);
  EXPECT_EQ(seen.size(), 5U);
  for (const auto& [kind, count] : seen) EXPECT_GT(count, 20) << kind;
}

TEST(Model, VerdictsAndDatesAreThoseOfThePapersAlgorithm) { expect_same_as_naive_model({}, 1500); }

TEST(Model, SoAreThoseOfLaterRounds) {
  PropertySpec shape;
  shape.rearm = true;
  expect_same_as_naive_model(shape, 700);
}

TEST(Model, ScalingTimeScalesOnlyTheDates) {
  for (uint64_t seed = 0; seed < 400; ++seed) {
    PropertySpec shape;
    shape.rearm = seed % 2 == 0;
    Random small(seed);
    Random large(seed);
    std::vector<Brief> expected = briefly(run_scenario(random_scenario(small, kNanosecond, 30, 8, shape)));
    for (Brief& verdict : expected) std::get<2>(verdict) *= (100 * kDay).ns;
    ASSERT_EQ(briefly(run_scenario(random_scenario(large, 100 * kDay, 30, 8, shape))), expected)
        << "seed " << seed;
  }
}

}  // namespace
}  // namespace skewmon::internal
