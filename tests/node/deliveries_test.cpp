#include "node/daemons.h"
#include "receiver/answers.h"
#include "receiver/decoder.h"
#include "spans/export_limits.h"
#include "support/random.h"
#include "support/test_spans.h"

namespace skewmon::internal {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

// `api` takes spans. Each must end within 30 ms.
class Receiving : public Daemons {
 protected:
  void open(const std::string& host_keys = {}, const std::string& more = {}, Duration wait = 4 * kSecond) {
    config_ = std::make_shared<const Config>(parse_config(R"([[host]]
name = "api"
skew = "1ms"
pool = true
actions = ["begin", "end"]
otlp = "4318"
lateness = "2s"
)" + host_keys + R"(
[[host]]
name = "worker"
skew = "1ms"
actions = ["other"]
[[span]]
name = "work"
start = "begin"
end = "end"
key = "span_id"
[[span]]
name = "elsewhere"
start = "other"
[[property]]
name = "p"
per_key = true
pattern = "response"
trigger = "begin"
response = "end"
within = "30ms"
causes = [["begin", "end"]]
)" + more,
                                                          "f.toml"));
    begin(*config_);
    pass(wait);
  }

  TestSpan span(uint64_t id, Duration age, Duration length, const char* service = "shop") {
    const int64_t start = (cluster().now(kApi).wall - age).ns / 1000;
    return {service, "work", "internal", id, 0, start, start + length.ns / 1000};
  }
  // "200 {...}". With `commits`, the node then steps, as it does before an answer leaves.
  std::string post(const char* path, const std::string& body, const std::string& key = {},
                   bool commits = true) {
    const RequestHead head{
        .method = "POST", .path = path, .content_type = "application/json", .idempotency_key = key};
    const Delivery delivery =
        Decoder(config_, kApi, [](const std::string&) {}).decode(head, body, cluster().elapsed());
    HttpAnswer answer;
    cluster().with_node(
        kApi, [&](Node& node) { answer = answer_of(HttpRoute::of(head), node.on_delivery(delivery)); });
    if (commits) pass(kMillisecond);
    return std::to_string(answer.status) + " " + std::string(trimmed(answer.body));
  }
  std::string post(const std::vector<TestSpan>& spans) { return post("/v1/traces", as_otlp(spans)); }
  uint64_t accepted() { return status(kApi).accepted_events(); }
  [[nodiscard]] const std::shared_ptr<const Config>& config() const { return config_; }

 private:
  std::shared_ptr<const Config> config_;
};

TEST_F(Receiving, ARepeatedBatchDoublesNothingEvenLongAfterARestart) {
  open();
  const std::vector batch{span(1, kSecond, kMillisecond), span(2, kSecond, 90 * kMillisecond)};
  EXPECT_EQ(post(batch), "200 {}");
  EXPECT_EQ(post(batch), "200 {}");
  pass(5 * kSecond);
  restart(kApi, kSecond);
  pass(5 * kSecond);
  EXPECT_EQ(post(batch), "200 {}");
  pass(5 * kSecond);
  EXPECT_EQ(accepted(), 4U);
  EXPECT_THAT(alarms(kWorker), ElementsAre("0000000000000002"));
  EXPECT_THAT(notices(kApi), Not(Contains("refused:api")));
}

TEST_F(Receiving, EverySpanCountsOnceHoweverItIsRebatchedAndWheneverTheDaemonDies) {
  open();
  Random random(4);
  std::vector<TestSpan> recent;
  constexpr uint64_t kSpans = 120;
  for (uint64_t id = 1; id <= kSpans; ++id) {
    recent.push_back(span(id, 10 * kMillisecond, random.between(0, 5) * kMillisecond));
    if (recent.size() > 6) recent.erase(recent.begin());
    std::vector batch{recent[random.below(recent.size())], recent.back(),
                      recent[random.below(recent.size())]};
    if (random.percent(10)) {
      post("/v1/traces", as_otlp(batch), {}, random.percent(50));
      restart(kApi, 20 * kMillisecond);
      if (random.percent(50)) std::swap(batch[0], batch[1]);
    }
    ASSERT_EQ(post(batch), "200 {}") << id;
    pass(random.between(0, 100) * kMillisecond);
  }
  pass(5 * kSecond);
  EXPECT_EQ(accepted(), 2 * kSpans);
  EXPECT_EQ(status(kWorker).properties(0).events(), 2 * kSpans);
  EXPECT_THAT(alarms(kWorker), IsEmpty());
}

TEST_F(Receiving, ALateSpanIsAPartialSuccessAndAGap) {
  open();
  const std::vector batch{span(1, 2100 * kMillisecond, 200 * kMillisecond),
                          span(2, 3 * kSecond, kMillisecond), span(3, kSecond, kMillisecond)};
  const std::string answer = post(batch);
  EXPECT_THAT(answer,
              testing::StartsWith(
                  R"(200 {"partialSuccess":{"rejectedSpans":"2","errorMessage":"skewmon: the event)"));
  EXPECT_EQ(post(batch), answer);
  EXPECT_EQ(accepted(), 3U);
  pass(kSecond);
  EXPECT_THAT(notices(kWorker), Contains("refused:api"));
}

TEST_F(Receiving, WhatCameFromBeforeTheFirstStartMayNotBeAll) {
  open({}, {}, {});
  post({span(1, 1500 * kMillisecond, 90 * kMillisecond), span(2, 200 * kMillisecond, 90 * kMillisecond)});
  pass(5 * kSecond);
  EXPECT_THAT(alarms(kWorker), ElementsAre("0000000000000001 down:api", "0000000000000002"));
}

TEST_F(Receiving, ARestartSaysNothingOfThePoolsClocks) {
  open("drift = '1%'\njitter = '10us'");
  post({span(1, 100 * kMillisecond, 29 * kMillisecond)});
  restart(kApi, 100 * kMillisecond);
  pass(5 * kSecond);
  EXPECT_EQ(status(kWorker).properties(0).events(), 2U);
  EXPECT_THAT(status(kWorker).properties(0).verdicts(), testing::Each(0U));
}

TEST_F(Receiving, ASpanWithNoEndMarksTheAlarmThatItCauses) {
  open();
  TestSpan endless = span(1, kSecond, {});
  endless.end_us = 0;
  EXPECT_THAT(post({endless}), HasSubstr("is a span with no end"));
  pass(5 * kSecond);
  EXPECT_THAT(alarms(kWorker), ElementsAre("0000000000000001 refused:api"));
}

TEST_F(Receiving, ASpanOfAnotherHostIsRejectedByName) {
  open();
  TestSpan foreign = span(1, kSecond, {});
  foreign.name = "elsewhere";
  EXPECT_THAT(post({foreign}), HasSubstr("a rule gives it to host \\\"worker\\\""));
  EXPECT_EQ(accepted(), 0U);
}

TEST_F(Receiving, AFullBacklogTakesNothingAndMarksWhatItTurnedAway) {
  open({}, "[daemon]\nmax_backlog_mb = 1");
  std::string line = R"({"action": "end", "key": ")" + std::string(1000, 'k') + "\"}\n";
  std::string lines;
  for (int count = 0; count < 1100; ++count) lines += line;
  EXPECT_THAT(post("/v1/events", lines), testing::StartsWith("200"));
  const std::vector batch{span(1, kMillisecond, {})};
  EXPECT_THAT(post(batch), testing::StartsWith("503"));
  EXPECT_EQ(accepted(), 1100U);
  EXPECT_THAT(notices(kApi), Contains("refused:api"));
  Config roomy = *config();
  roomy.daemon.max_backlog *= 8;
  reload(kApi, roomy);
  EXPECT_EQ(post(batch), "200 {}");
  EXPECT_EQ(accepted(), 1102U);
}

TEST_F(Receiving, AServiceThatFallsSilentIsAGapIfTheFileSaysSo) {
  open("otlp_silence = '3s'");
  post({span(1, kSecond, kMillisecond, "quits")});
  pass(10 * kSecond);
  post({span(2, kSecond, 90 * kMillisecond)});
  pass(10 * kSecond);
  EXPECT_THAT(alarms(kWorker), ElementsAre("0000000000000002 refused:api"));
  const std::vector<v1::Entry> entries = cluster().entries(kWorker);
  EXPECT_TRUE(std::any_of(entries.begin(), entries.end(), [](const v1::Entry& entry) {
    return entry.notice().message().find("heard nothing from the service \"quits\"") != std::string::npos;
  }));
}

TEST_F(Receiving, AnySpanShowsThatItsServiceLives) {
  open("otlp_silence = '3s'");
  post({span(1, kSecond, 90 * kMillisecond)});
  for (uint64_t id = 2; id < 8; ++id) {
    TestSpan idle = span(id, kSecond, {});
    idle.name = "matches nothing";
    post({idle, TestSpan{id == 2 ? "never gave an event" : "shop", "x", "client", 99, 0, 1, 2}});
    pass(2 * kSecond);
  }
  EXPECT_THAT(alarms(kWorker), ElementsAre("0000000000000001"));
  EXPECT_THAT(notices(kApi), Not(Contains("refused:api")));
}

TEST_F(Receiving, LinesAreTakenOnceForEachKeyAndRefusedOneByOne) {
  open();
  const std::string lines = "{\"action\": \"bogus\"}\n\n{\"action\": \"begin\", \"key\": \"k\"}\nnot json";
  const std::string answer = post("/v1/events", lines, "first");
  EXPECT_THAT(answer, testing::ContainsRegex(
                          R"(^422 ."accepted_events":1,"refused_events":2,.*"line":1,.*"line":4,)"));
  EXPECT_THAT(notices(kApi), Contains("refused:api"));
  restart(kApi, kSecond);
  pass(kSecond);
  EXPECT_EQ(post("/v1/events", lines, "first"), answer);
  EXPECT_THAT(post("/v1/events", lines + "\n", "first"), testing::StartsWith("409"));
  EXPECT_EQ(accepted(), 1U);
  post("/v1/events", lines, "second");
  post("/v1/events", lines);
  post("/v1/events", lines);
  EXPECT_EQ(accepted(), 4U);
}

TEST_F(Receiving, ALineMayNameItsMachineByAnAlias) {
  open("aliases = ['web-*']");
  const Delivery delivery = Decoder(config(), kApi, [](const std::string&) {})
                                .decode({.method = "POST", .path = "/v1/events"},
                                        R"({"host": "web-7", "action": "end"})"
                                        "\n"
                                        R"({"host": "worker", "action": "other"})",
                                        {});
  ASSERT_EQ(delivery.push.events_size(), 1);
  EXPECT_EQ(delivery.push.events(0).instance(), "web-7");
  EXPECT_THAT(delivery.receipt.refusals(0).reason(), HasSubstr("this is the daemon of \"api\""));
}

TEST_F(Receiving, ABodyThatWouldFillTheMemoryIsTooLarge) {
  open();
  Decoder decoder(config(), kApi, [](const std::string&) {});
  const auto nested = [](char tag, const std::string& inner) {
    std::string bytes(1, tag);
    for (size_t size = inner.size(); size > 0; size >>= 7U)
      bytes += static_cast<char>((size & 127U) | (size > 127 ? 128U : 0U));
    return bytes + inner;
  };
  std::string empty_spans;
  for (int count = 0; count < 4'000'000; ++count) empty_spans.append("\x12\0", 2);
  const RequestHead head{.method = "POST", .path = "/v1/traces", .content_type = "application/x-protobuf"};
  EXPECT_THROW(decoder.decode(head, nested('\x0A', nested('\x12', empty_spans)), {}), TooLarge);
  std::string value = "\x10\x01";
  for (int depth = 0; depth < 40; ++depth) value = nested('\x2A', nested('\x0A', value));
  EXPECT_THAT(refusal_of([&] {
                decoder.decode(head, nested('\x0A', nested('\x0A', nested('\x0A', nested('\x12', value)))),
                               {});
              }),
              HasSubstr("nested more than 64"));
}

TEST(Receipts, TheOldestAreForgottenAndTheRestSurviveARestart) {
  Journal journal(":memory:", false);
  const auto add = [&](int number) {
    v1::StoredReceipt receipt;
    receipt.set_id(std::to_string(number));
    receipt.set_accepted_events(number);
    Receipts(journal, 3).add(receipt);
  };
  for (int number = 1; number <= 5; ++number) add(number);
  const Receipts receipts(journal, 3);
  EXPECT_FALSE(receipts.find("2"));
  for (int number = 3; number <= 5; ++number)
    EXPECT_EQ(receipts.find(std::to_string(number))->accepted_events(), number);
}

}  // namespace
}  // namespace skewmon::internal
