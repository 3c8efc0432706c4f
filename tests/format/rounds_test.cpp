// Keys, rounds and causes in short scenarios, each worked out from the definitions.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include "support/checked.h"

namespace skewmon::internal {
namespace {

const std::string kKeyed = std::string(kResponse) + "per_key = true\n";
const std::string kCausal = kKeyed + R"(causes = [["request", "reply"]])" + "\n";

// `rows` are "time,action,key", separated by spaces.
Checked judged(const std::string& property, std::string rows, int64_t until_ms = 1000) {
  std::replace(rows.begin(), rows.end(), ' ', '\n');
  return {
      two_hosts(property), {"time,action,key\n" + rows}, {false, Instant{} + until_ms * kMillisecond, {}}};
}

TEST(Rounds, ADoubtfulEpisodeHidesNoLaterOne) {
  EXPECT_EQ(judged(kKeyed, "10,request,k 40,reply,k 100,request,k").text(),
            "k:possibly_false@39 k:inconclusive@41 k:possibly_false@129 k:false@131");
}

TEST(Rounds, AnEventAstrideTheEndOfARoundIsTriedOnBothSides) {
  // The second request lies from 40 to 42. Before 41 it is part of the failed round; after, it fails anew.
  EXPECT_EQ(judged(kKeyed, "10,request,k 41,request,k").text(),
            "k:possibly_false@39 k:false@41 k:possibly_false@71 k:inconclusive@73");
}

TEST(Rounds, WithoutRearmAKeyHasOneRound) {
  EXPECT_EQ(judged(kKeyed + "rearm = false", "10,request,k 100,request,k").text(),
            "k:possibly_false@39 k:false@41");
}

TEST(Rounds, TwoEventsThatDecideOppositeWaysDoNotLoop) {
  const std::string race = R"(rearm = true
initial = "q"
edges = [{ from = "q", on = "request", to = "satisfied" }, { from = "q", on = "reply", to = "violated" }])";
  EXPECT_EQ(judged(race, "10,request, 10,reply, 50,reply,").text(),
            "inconclusive@9 possibly_false@49 false@51");
}

// Hosts `a`, `b` and `c`, each with the action of its name. Dates are in nanoseconds.
Checked judged_under(const std::array<int, 3>& skews, const std::string& property, std::string rows) {
  std::string text = "time_unit = \"ns\"\norigin = 0\n";
  for (const char host : {'a', 'b', 'c'})
    text += fmt::format("[[host]]\nname = \"{0}\"\nactions = [\"{0}\"]\nskew = \"{1}ns\"\n", host,
                        skews[host - 'a']);
  std::replace(rows.begin(), rows.end(), ' ', '\n');
  return {parse_config(text + "[[property]]\nname = \"p\"\nrearm = true\n" + property, "f.toml"),
          {"time,action,key\n" + rows},
          {false, Instant{100'000}, {}}};
}

const std::string kSmallResponse = R"(pattern = "response"
trigger = "a"
response = "b"
within = "40ns"
max_states = 16)";

TEST(Rounds, ADoubtStraightAfterACertainVerdictIsReported) {
  // Of the two events at 21, the second alone may come after the first round has ended.
  const std::string race = R"(rearm = true
initial = "q"
edges = [{ from = "q", on = "request", to = "satisfied" }, { from = "q", on = "cancel", to = "violated" }])";
  EXPECT_EQ(judged(race, "20,request, 21,request, 21,cancel,").text(),
            "possibly_true@19 true@21 inconclusive@21");
}

TEST(Rounds, DatesDoNotGoBackWhenAnApproximateRoundCarriesOn) {
  EXPECT_EQ(judged_under({20, 30, 0}, kSmallResponse, "120,a, 160,b, 160,a, 190,b, 200,a,").text(kNanosecond),
            "possibly_false@140 inconclusive@200 possibly_false@200 inconclusive@260");
}

TEST(Rounds, AnApproximationEndsOnceCausesHaveClosedItsEvents) {
  const std::string steps = R"(per_key = true
pattern = "sequence"
steps = ["a", "b", "c"]
within = "40ns"
causes = [["a", "b"]]
max_states = 16)";
  EXPECT_EQ(judged_under({30, 20, 20}, steps, "360,a,k 380,c,k 410,b,k 410,b,k 420,a,k").text(kNanosecond),
            "k:possibly_false@370 k:inconclusive@430 k:possibly_false@430 k:inconclusive@490");
}

TEST(Rounds, AnApproximateDoubtWithNoSkewDoesNotLoop) {
  EXPECT_EQ(judged_under({0, 0, 0}, kSmallResponse, "10,a, 20,a, 20,b, 20,a, 20,b, 20,a,").text(kNanosecond),
            "possibly_false@50 inconclusive@50 possibly_false@50 inconclusive@90");
}

TEST(Causes, AFastReplyIsDoubtfulUnlessItHasACause) {
  EXPECT_EQ(judged(kKeyed, "10,request,k 9,reply,k").text(), "k:possibly_false@39 k:inconclusive@41");
  EXPECT_EQ(judged(kCausal, "10,request,k 9,reply,k").text(), "");
}

TEST(Causes, AnEffectThatNoCauseCanPrecedeIsFreeAndCounted) {
  const Checked checked = judged(kCausal, "7,reply,k 10,request,k");
  EXPECT_EQ(checked.text(), "k:possibly_false@39 k:false@41");
  EXPECT_EQ(checked.counts.free_effects, 1U);
}

TEST(Causes, AnEffectPairsWithTheOldestCause) {
  // The reply is the first request's, so it may have come before the second.
  EXPECT_EQ(judged(kCausal, "10,request,k 20,request,k 20,reply,k").text(),
            "k:possibly_false@49 k:inconclusive@51");
}

TEST(Causes, ALostRequestDoesNotShiftThePairsOfLaterRounds) {
  EXPECT_EQ(judged(kCausal, "10,request,k 100,request,k 100,reply,k").text(),
            "k:possibly_false@39 k:false@41");
}

TEST(Causes, ANewRoundDoesNotPutACauseAfterItsEffect) {
  const std::string once = R"(per_key = true
causes = [["request", "reply"]]
clocks = ["x"]
initial = "idle"
edges = [
  { from = "idle", on = "request", reset = ["x"], to = "waiting" },
  { from = "waiting", on = "reply", to = "satisfied" },
  { from = "waiting", after = "x > 30ms", to = "violated" },
])";
  // The reply is over by 10, so the request is too, though its own interval runs to 11.
  EXPECT_EQ(judged(once, "10,request,k 9,reply,k").text(), "k:possibly_true@9 k:true@10");
  EXPECT_EQ(judged(kCausal + "at_least = \"5ms\"", "10,request,k 9,reply,k").text(),
            "k:possibly_false@9 k:false@10");
}

TEST(Causes, RepliesFromManyReplicasAreNoMoreThanOne) {
  std::string replicas;
  std::string trace = "time,host,action,key\n10,api,request,k\n";
  for (int replica = 0; replica < 40; ++replica) {
    const std::string name = "r" + std::to_string(replica);
    replicas += "[[host]]\nname = '" + name + "'\nskew = '1ms'\nactions = ['reply']\n";
    trace += "11," + name + ",reply,k\n";
  }
  EXPECT_EQ(Checked(two_hosts(kCausal + replicas), {trace + "100,api,,"}).text(), "");
}

TEST(Keys, AKeyAtRestHoldsNoMemory) {
  EXPECT_EQ(judged(kCausal, "10,request,a 12,reply,a 20,request,b 990,request,c").open_keys, 1U);
  const std::string precedence =
      "per_key = true\npattern = \"precedence\"\ntrigger = \"request\"\nresponse = \"reply\"\nwithin = "
      "\"30ms\"";
  const Checked lapsed = judged(precedence, "10,request,a 20,reply,a 100,reply,a 990,request,b");
  EXPECT_EQ(lapsed.text(), "a:possibly_false@99 a:false@101");
  EXPECT_EQ(lapsed.open_keys, 1U);
}

TEST(Keys, AnExpectedKeyThatNeverAppearsMissesItsDeadline) {
  const std::string pings =
      "per_key = true\npattern = \"recurrence\"\naction = \"request\"\nwithin = \"100ms\"\n";
  EXPECT_EQ(judged(pings + R"(expected_keys = ["a", "b"])", "50,request,a 140,request,a", 230).text(),
            "b:false@100 b:false@200");
  EXPECT_EQ(judged(pings, "500,request,a").text(), "a:possibly_false@599 a:false@601");
}

TEST(Keys, PastTheCapEventsAreCountedAndVerdictsMarked) {
  const Checked checked =
      judged(kKeyed + "max_keys = 1", "10,request,a 20,request,b 45,request,b 500,request,c 600,request,");
  EXPECT_EQ(checked.counts.refused_events, 1U);
  EXPECT_EQ(checked.counts.keyless_events, 1U);
  ASSERT_EQ(checked.verdicts.size(), 6U);
  EXPECT_TRUE(checked.verdicts[3].keys_refused);
  EXPECT_FALSE(checked.verdicts[5].keys_refused);
}

TEST(Explanations, NameTheDeadlineAndOnlyTheEventsInvolved) {
  const Checked checked = judged(kResponse, "10,request, 20,reply, 100,request,");
  const Explanation explanation = checked.verdicts.at(1).explanation.value_or(Explanation{});
  EXPECT_EQ(explanation.reason, "every timing fails: the deadline x > 30ms passes in waiting");
  EXPECT_EQ(explanation.rule.text(), "f.toml:16");
  ASSERT_EQ(explanation.events.size(), 1U);
  EXPECT_EQ(explanation.events[0].earliest.ns, 99'000'000);
}

TEST(Analysis, FuturesInWhichTimeStopsDoNotCount) {
  // The only way to stay in `q` is to repeat requests ever faster.
  const std::string zeno = R"(clocks = ["x"]
initial = "q"
accepting = ["q"]
future = "live"
otherwise = "violated"
edges = [{ from = "q", on = "request", when = "x <= 5ms", to = "q" }])";
  EXPECT_EQ(judged(zeno, "500,request,").text(), "false@0");
}

TEST(Analysis, ConstantsOfVeryDifferentSizesAreNoObstacle) {
  const std::string heartbeat = R"(clocks = ["x", "y"]
initial = "q"
accepting = ["q"]
edges = [
  { from = "q", on = "request", reset = ["x"], to = "q" },
  { from = "q", on = "reply", when = "y < 365d", to = "violated" },
  { from = "q", after = "x > 5us", to = "violated" },
])";
  EXPECT_EQ(judged(heartbeat, "500,request,").text(kMicrosecond), "false@5");
}

}  // namespace
}  // namespace skewmon::internal
