// When a run forgets what it knew of the clocks, in cases small enough to work out by hand.
#include <gtest/gtest.h>

#include "property/patterns.h"
#include "support/scenario.h"

namespace skewmon::internal {
namespace {

constexpr ActionId kAsks = 0;
constexpr ActionId kAnswers = 1;

// A clock that is up to 3ns off and never drifts asks, and an exact one must answer within 7ns.
std::vector<Brief> verdicts_on_calls(PropertySpec spec, const std::vector<Stamped>& events) {
  const ClockModel steady{.tie = {.drift = Drift{}}, .skew_from = SkewSource::kEvents};
  const auto hosts =
      std::make_shared<const Hosts>(std::vector<Host>{{"h0", {3}, {"a"}, steady}, {"h1", {}, {"b"}}});
  spec.automaton = patterns::response(Label::resolve("a", *hosts), Label::resolve("b", *hosts), {7}, {});
  return briefly(run_scenario({hosts, std::make_shared<const Property>(spec, *hosts), events, {}, {1000}}));
}

// The calls that were in time in the first episode show a clock with which the second would be in time too.
TEST(Forgetting, ADoubtDoesNotHideTheNextByWhatItAssumedOfAClock) {
  EXPECT_EQ(verdicts_on_calls({.rearm = true},
                              {{kAsks, {10}}, {kAnswers, {16}}, {kAsks, {100}}, {kAnswers, {106}}}),
            (std::vector<Brief>{{"", "possibly_false", 14},
                                {"", "inconclusive", 20},
                                {"", "possibly_false", 104},
                                {"", "inconclusive", 110}}));
}

// The second event is known at 17, and shows that the first was at 10.
TEST(Forgetting, AKeyThatIsNotAtRestIsSharpenedByAnEventLongAfterItsLast) {
  EXPECT_EQ(verdicts_on_calls(
                {.per_key = true, .lookahead = {10}},
                {{kAsks, {10}, "k"}, {.action = kAsks, .stamp = {27}, .key = "k", .skew = Duration{}}}),
            (std::vector<Brief>{{"k", "possibly_false", 14}, {"k", "false", 17}}));
}

}  // namespace
}  // namespace skewmon::internal
