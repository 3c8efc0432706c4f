// Verdicts, explanations and notices under drift, lookahead and pools, on cases with known answers.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include "report/entry_output.h"
#include "report/messages.h"
#include "support/checked.h"

namespace skewmon::internal {
namespace {

using testing::HasSubstr;

constexpr const char* kSteady = "skew = \"5ms\"\ndrift = \"500ppm\"\njitter = \"50us\"\n";
constexpr const char* kCallProperty = R"([[property]]
name = "p"
pattern = "response"
trigger = "send"
response = "recv"
within = "5ms"
alphabet = ["answer", "done"]
causes = [["send", "recv"], ["answer", "done"]]
)";
constexpr const char* kKeyedAhead = "per_key = true\nlookahead = \"200ms\"\n";

Config calls(const std::string& clock, const std::string& more) {
  return parse_config(fmt::format("time_unit = \"us\"\norigin = 0\n"
                                  "[[host]]\nname = \"api\"\nactions = [\"send\", \"done\"]\n{0}"
                                  "[[host]]\nname = \"worker\"\nactions = [\"recv\", \"answer\"]\n{0}{1}{2}",
                                  clock, kCallProperty, more),
                      "f.toml");
}

std::string line(const char* action, int64_t us, const std::string& key = "k",
                 const std::string& instance = {}) {
  return fmt::format(R"({{"action": "{}", "time": {}, "key": "{}", "instance": "{}"}})", action, us, key,
                     instance) +
         "\n";
}

// It takes 12 ms at the client. The worker stamps its arrival 2 ms before it was sent.
std::string call(int64_t start, int64_t work, const std::string& key = "k",
                 const std::string& instance = {}) {
  return line("send", start, key, instance) + line("recv", start - 2000, key, instance) +
         line("answer", start - 2000 + work, key, instance) + line("done", start + 12'000, key, instance);
}

Config one_host(const std::string& clock, const std::string& more) {
  return parse_config(
      "time_unit = \"us\"\norigin = 0\n[[host]]\nname = \"api\"\nskew = \"50ms\"\n"
      "actions = [\"request\", \"reply\"]\n" +
          clock + "[[property]]\nname = \"p\"\n" + kResponse + more,
      "f.toml");
}

// One every 40 ms, answered after 3 ms but for the one that is `slow`.
std::string requests(int count, int slow = -1, int64_t slow_us = 0) {
  std::string trace;
  for (int index = 0; index < count; ++index) {
    const int64_t start = 1'000'000 + int64_t{40'000} * index;
    trace += line("request", start) + line("reply", start + (index == slow ? slow_us : 3000));
  }
  return trace;
}

std::string text_of(const Verdict& verdict) {
  v1::Entry entry;
  describe_verdict(verdict, *entry.mutable_verdict());
  return to_text(entry, false);
}

TEST(RoundTrip, ProvesABoundOnlyWithDriftAndLookahead) {
  const std::string trace = call(100'000, 9500);
  EXPECT_EQ(Checked(calls(kSteady, kKeyedAhead), {trace}).text(), "");
  const char* doubt = "k:possibly_false@100 k:inconclusive@110";
  EXPECT_EQ(Checked(calls(kSteady, "per_key = true\n"), {trace}).text(), doubt);
  EXPECT_EQ(Checked(calls("skew = \"5ms\"\n", kKeyedAhead), {trace}).text(), doubt);
}

TEST(RoundTrip, ADoubtGivesTheRangeOfTheDuration) {
  const Checked checked(calls(kSteady, kKeyedAhead), {call(100'000, 5800)});
  ASSERT_EQ(checked.text(), "k:possibly_false@100 k:inconclusive@110");
  // 12 ms less 5.8, two jitters, and the drift over both.
  for (const Verdict& verdict : checked.verdicts)
    EXPECT_THAT(text_of(verdict),
                HasSubstr("from send to recv is between 0s and 6.3089ms; the bound is 5ms"));
}

TEST(RoundTrip, NarrowsALaterCallUntilItsKeyIsAtRest) {
  const auto second_call_at = [](int64_t start) {
    return Checked(calls(kSteady, kKeyedAhead), {call(100'000, 11'000) + call(start, 5800)}).text();
  };
  // The first call's last event is over at 117 ms, and the second's first opens 7 ms before its start.
  EXPECT_EQ(second_call_at(324'000), "");
  EXPECT_EQ(second_call_at(324'001), "k:possibly_false@324 k:inconclusive@334");
}

TEST(RoundTrip, ACallThatIsLongerAtTheServerProvesADeclarationWrong) {
  const Config config = calls(kSteady, kKeyedAhead);
  Monitor monitor(config.hosts, config.properties);
  monitor.start({});
  for (const auto& [action, us] :
       {std::pair("send", 100'000), {"recv", 100'000}, {"answer", 113'000}, {"done", 112'000}})
    monitor.observe(config.hosts->resolve(action)[0], Instant{} + us * kMicrosecond, "k");
  for (const HostId host : {0U, 1U}) monitor.heartbeat(host, Instant{} + kSecond);
  std::vector<Verdict> verdicts;
  monitor.advance(verdicts);

  const std::vector<Contradiction> found = monitor.properties()[0]->take_contradictions();
  ASSERT_EQ(found.size(), 1);
  v1::Entry entry;
  *entry.mutable_notice() = contradiction_notice(found[0]);
  EXPECT_EQ(entry.notice().contradiction().events_size(), 4);
  // Two jitters must make up for 1 ms, less the drift over 25 ms. No skew would.
  EXPECT_THAT(to_json(entry), testing::AllOf(HasSubstr(R"("notice":"clock")"), HasSubstr(R"("key":"k")"),
                                             HasSubstr(R"("least_jitter_ns":"493750")"),
                                             testing::Not(HasSubstr("least_skew"))));
  ASSERT_EQ(verdicts.size(), 2);
  EXPECT_EQ(verdicts.back().kind, VerdictKind::kInconclusive);
  for (const Verdict& verdict : verdicts)
    EXPECT_THAT(text_of(verdict), HasSubstr("caveat: no timing fitted"));
}

TEST(RoundTrip, ANewRoundForgetsWhereTheClocksStood) {
  // The last call puts the worker's clock 4 ms further on than the first did.
  const std::string trace = call(100'000, 11'000) + line("send", 200'000) + line("recv", 220'000) +
                            line("answer", 221'000) + line("done", 224'000) + line("send", 600'000) +
                            line("recv", 602'000) + line("answer", 613'000) + line("done", 612'000);
  const Checked checked(calls(kSteady, "rearm = true\nlookahead = \"20ms\"\n"), {trace});
  EXPECT_EQ(checked.counts.contradictions, 0);
  ASSERT_EQ(checked.verdicts.size(), 2) << checked.text();
  EXPECT_EQ(checked.verdicts[1].kind, VerdictKind::kFalse);
}

TEST(Pool, AFalseThatRestsOnAGuessedPairIsMarked) {
  const auto last_verdict = [](const char* second_instance) {
    const std::string trace = line("send", 100'000) + line("recv", 120'000, "k", "x") +
                              line("answer", 121'000, "k", "x") +
                              line("answer", 122'000, "k", second_instance);
    const Checked checked(calls(kSteady + std::string("pool = true\n"), kKeyedAhead), {trace});
    EXPECT_EQ(checked.text(), "k:possibly_false@100 k:false@110");
    return text_of(checked.verdicts.at(1));
  };
  EXPECT_THAT(last_verdict("y"), HasSubstr("may be paired wrongly"));
  EXPECT_THAT(last_verdict("x"), testing::Not(HasSubstr("caveat")));
}

TEST(OneHost, CausesThatGoUnansweredCostNoRoom) {
  std::string trace;
  for (int64_t us = 1'000'000; us < 1'300'000; us += 1000)
    trace += line("request", us) + line("request", us + 100) + line("reply", us + 500);
  const Config config =
      one_host("drift = \"10%\"\njitter = \"2ms\"\n", "causes = [[\"request\", \"reply\"]]\n");
  EXPECT_EQ(Checked(config, {trace}).text(), "");
}

TEST(OneHost, HealthyRequestsAreSilentUnderWhatInitWrites) {
  for (const char* more : {"", "per_key = true\n"}) {
    EXPECT_EQ(Checked(one_host("drift = \"10%\"\njitter = \"20ms\"\n", more), {requests(500)}).text(), "");
    EXPECT_NE(Checked(one_host("", more), {requests(500)}).text(), "");
  }
}

TEST(OneHost, ADoubtInSteadyTrafficComesToAnEnd) {
  const Config config = one_host("drift = \"10%\"\njitter = \"1ms\"\n", "rearm = true\n");
  const Checked checked(config, {requests(200, 20, 30'000)});
  ASSERT_FALSE(checked.verdicts.empty());
  EXPECT_EQ(checked.verdicts.back().kind, VerdictKind::kInconclusive);
  EXPECT_LE(checked.verdicts.size(), 4) << checked.text();
}

TEST(Pool, InstancesThatNeverReturnCostNothingAndMarkNothing) {
  std::string trace;
  for (int index = 0; index < 2000; ++index) {
    const int64_t start = 1'000'000 + int64_t{200'000} * index;
    const std::string instance = std::to_string(index);
    trace += line("request", start, "k", instance) +
             line("reply", start + (index == 1999 ? 30'000 : 3000), "k", instance);
  }
  const Checked checked(one_host("drift = \"0ppm\"\njitter = \"1ms\"\npool = true\n", "rearm = true\n"),
                        {trace}, {.until = Instant{} + kHour});
  ASSERT_EQ(checked.text(), "possibly_false@400780 inconclusive@400880");
  for (const Verdict& verdict : checked.verdicts) EXPECT_FALSE(verdict.approximate);
}

TEST(Pool, AVerdictThatAForgottenInstanceCouldHaveChangedIsMarked) {
  const auto verdicts_after = [](int others) {
    std::string trace = call(100'000, 11'000, "k", "first");
    for (int index = 1; index <= others; ++index)
      trace += call(100'000 + 30'000 * index, 11'000, "k", std::to_string(index));
    trace += call(500'000, 5800, "k", "first");
    return Checked(calls(kSteady + std::string("pool = true\n"), "lookahead = \"200ms\"\n"), {trace})
        .verdicts;
  };
  EXPECT_THAT(verdicts_after(2), testing::IsEmpty());
  const std::vector<Verdict> verdicts = verdicts_after(10);
  ASSERT_FALSE(verdicts.empty());
  EXPECT_TRUE(verdicts[0].approximate);
}

}  // namespace
}  // namespace skewmon::internal
