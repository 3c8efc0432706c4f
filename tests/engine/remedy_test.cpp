// The jitter and the skew that a contradiction offers, in cases small enough to work out by hand.
#include <gtest/gtest.h>

#include "property/patterns.h"
#include "support/scenario.h"

namespace skewmon::internal {
namespace {

using Call = std::vector<std::pair<std::string, int64_t>>;  // actions and stamps

// Neither clock drifts. The client's is exact, and the server's is up to 3ns off.
std::vector<Contradiction> contradictions_of(const Call& call) {
  const ClockModel steady{.tie = {.drift = Drift{}}};
  Scenario scenario{
      .hosts = std::make_shared<const Hosts>(std::vector<Host>{{"client", {}, {"send", "done"}, steady},
                                                               {"server", {3}, {"recv", "answer"}, steady}}),
      .end = {100}};
  const auto label = [&](std::string_view name) { return Label::resolve(name, *scenario.hosts); };
  PropertySpec spec{.automaton = patterns::response(label("send"), label("recv"), {90}, {}),
                    .causes = {{label("send"), label("recv")}, {label("answer"), label("done")}}};
  spec.automaton.alphabet = {label("answer"), label("done")};
  scenario.property = std::make_shared<const Property>(spec, *scenario.hosts);
  for (const auto& [action, stamp] : call) scenario.events.push_back({label(action).actions[0], {stamp}});
  return judge_scenario(scenario).contradictions;
}

// Nothing happens before the origin, so the server is 3ns behind, and it answered at 23.
TEST(Remedy, KeepsToTheOrigin) {
  const std::vector<Contradiction> found = contradictions_of({{"recv", -3}, {"answer", 20}, {"done", 21}});
  ASSERT_EQ(found.size(), 1U);
  EXPECT_EQ(found[0].events.size(), 3U);
  EXPECT_EQ(found[0].least_jitter, Duration{2});
  EXPECT_EQ(found[0].least_skew, Duration{2});
}

// The server took 22ns, and the round trip around it 20ns. No skew changes either.
TEST(Remedy, IsNoSkewThatDriftWouldRuleOut) {
  const std::vector<Contradiction> found =
      contradictions_of({{"send", 10}, {"recv", 9}, {"answer", 31}, {"done", 30}});
  ASSERT_EQ(found.size(), 1U);
  EXPECT_EQ(found[0].least_jitter, Duration{2});
  EXPECT_EQ(found[0].least_skew, std::nullopt);
}

}  // namespace
}  // namespace skewmon::internal
