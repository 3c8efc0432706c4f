#include <gmock/gmock.h>

#include "spans/starter_file.h"
#include "support/checked_spans.h"
#include "support/random.h"
#include "support/refusal.h"
#include "support/test_spans.h"

namespace skewmon::internal {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

constexpr std::array kSpanFormats{as_otlp, as_jaeger, as_zipkin};

Config span_config(const std::string& tables, const std::string& host_keys = {}) {
  return parse_config(
      "[[host]]\nname = 'h'\nskew = '1ms'\nactions = ['a', 'b', 'c']\n" + host_keys + "\n" + tables,
      "f.toml");
}

std::string starter_for(const std::vector<TestSpan>& spans, const std::string& name,
                        const std::string& service = {}) {
  SpanSurvey survey;
  LineReader lines = LineReader::of_text("export", as_otlp(spans));
  survey.read(lines);
  survey.finish();
  return starter_file(survey, name, service);
}

TEST(SpanRules, EveryRuleThatMatchesAppliesInEveryFormat) {
  const Config config = span_config(R"(
[[span]]
service = "shop"
kind = ["client", "producer"]
start = "a"
end = "b"
key = "span_id"
[[span]]
name = "pay"
status = "error"
where = { http.route = ["/x", "/y"] }
events = { retry = "c" }
key = "order"
[[span]]
kind = "server"
start = "c"
key = "parent_id"
[[span]]
service = "audit"
end = "c"
)");
  const std::vector<TestSpan> spans{{"audit", "note", "internal", 9, 0, 70, 80},
                                    {"shop",
                                     "pay",
                                     "client",
                                     0xAB,
                                     0,
                                     10,
                                     40,
                                     "",
                                     {{"http.route", "/y"}, {"order", "o7"}},
                                     true,
                                     {{"other", 15}, {"retry", 20}}},
                                    {"bank",
                                     "pay",
                                     "server",
                                     2,
                                     0xAB,
                                     12,
                                     30,
                                     "",
                                     {{"http.route", "/z"}, {"order", "o7"}},
                                     true,
                                     {{"retry", 21}}},
                                    {"bank",
                                     "pay",
                                     "client",
                                     3,
                                     2,
                                     13,
                                     14,
                                     "",
                                     {{"http.route", "/x"}, {"order", "o7"}},
                                     false,
                                     {{"retry", 13}}}};
  for (const auto format : kSpanFormats) {
    const CheckedSpans checked(config, {format(spans)});
    EXPECT_THAT(checked.events, ElementsAre("a@10 00000000000000ab", "c@12 00000000000000ab", "c@20 o7",
                                            "b@40 00000000000000ab", std::string("c@80 ") + kTestTraceId));
    EXPECT_THAT(checked.report, Contains("span rule at line 7 (a, b) matched 1 span"));
    EXPECT_THAT(checked.report, Contains("1 span matched no rule"));
  }
}

TEST(SpanRules, ASpanWithNoKeyStillMakesItsEvents) {
  const CheckedSpans checked(
      span_config("[[span]]\nstart = 'a'\nkey = 'parent_id'\n[[span]]\nend = 'b'\nkey = 'user'"),
      {as_otlp({{"s", "root", "server", 1, 0, 5, 6}})});
  EXPECT_THAT(checked.events, ElementsAre("a@5 ", "b@6 "));
  EXPECT_THAT(checked.report, Contains(HasSubstr("(b) matched 1 span, 1 of them with no key")));
}

TEST(SpanRules, WhatCannotBeAnEventIsReportedAndTheRestIsKept) {
  const CheckedSpans checked(
      span_config("[[span]]\nstart = 'a'\nend = 'b'\nkey = 'k'\n[[span]]\nname = 'absent'\nstart = 'c'"),
      {as_otlp({{"s", "open", "client", 1, 0, 5, 0},
                {"s", "backwards", "client", 2, 0, 9, 8},
                {"s", "undated", "client", 3, 0, 0, 1'772'357'400'000'000},
                {"s", "far", "client", 4, 0, 7, 5'000'000'000'000'000},
                {"s", "long", "client", 5, 0, 1, 2, "", {{"k", std::string(1025, 'k')}}}})});
  EXPECT_THAT(checked.events, ElementsAre("a@5 ", "a@7 ", "a@9 ", "b@1772357400000000 "));
  for (const char* cause : {"with no end", "ends before it starts", "with no time", "after the year 2100",
                            "key is too long", "(c) matched nothing"})
    EXPECT_THAT(checked.report, Contains(testing::AllOf(testing::StartsWith("warning: "), HasSubstr(cause))));
}

TEST(SpanRules, OnlyTheVerdictsThatLackAnEventAreMarked) {
  const std::string tables =
      "[[span]]\nstart = 'a'\nend = 'b'\nkey = 'span_id'\n[[property]]\nname = 'p'\nrearm = true\n"
      "pattern = 'response'\ntrigger = 'a'\nresponse = 'b'\nwithin = '5ms'\n";
  const std::string text = as_otlp({{"s", "slow", "client", 1, 0, 10'000, 30'000},
                                    {"s", "open", "client", 2, 0, 50'000, 0},
                                    {"s", "slow", "client", 3, 0, 70'000, 90'000}});
  EXPECT_THAT(CheckedSpans(span_config(tables + "per_key = true"), {text}).verdicts,
              testing::IsSupersetOf(
                  {"0000000000000001:false", "0000000000000002:false marked", "0000000000000003:false"}));
  EXPECT_THAT(CheckedSpans(span_config(tables), {text}).verdicts,
              testing::IsSupersetOf({":false", ":false marked"}));
}

TEST(SpanRules, ASpanInTwoExportsCountsOnce) {
  const std::vector<TestSpan> spans{{"s", "n", "client", 1, 0, 5, 6, "10.0.0.1"}};
  const CheckedSpans checked(span_config("[[span]]\nstart = 'a'\nkey = 'span_id'"),
                             {as_otlp(spans), as_zipkin(spans)});
  EXPECT_THAT(checked.events, ElementsAre("a@5 0000000000000001"));
  EXPECT_THAT(checked.report, Contains("passed over 1 repeated span"));
}

TEST(SpanRules, AnInstanceIsNamedWithinTheScopeWhereItIsUnique) {
  const auto instance = [](const std::vector<std::pair<std::string, std::string>>& attributes) {
    otlp::Attributes resource;
    add_attribute(*resource.mutable_attributes(), "service.name", "s");
    for (const auto& [name, text] : attributes) add_attribute(*resource.mutable_attributes(), name, text);
    return Emitter::of(resource).instance;
  };
  EXPECT_EQ(instance({{"host.name", "h"}, {"service.instance.id", "1"}}), "s/1");
  EXPECT_EQ(instance({{"host.name", "h"}, {"k8s.pod.name", "web-0"}, {"k8s.namespace.name", "eu"}}),
            "eu/web-0");
  EXPECT_EQ(instance({{"ip", "10.0.0.1"}, {"hostname", "h"}}), "h");
  EXPECT_EQ(instance({{"ip", "172.17.0.2"}, {"host.name", "localhost"}}), "s/172.17.0.2");
  EXPECT_EQ(instance({{"ip", "127.0.0.1"}}), "");
  EXPECT_NE(instance({{"hostname", std::string(300, 'x') + "1"}}),
            instance({{"hostname", std::string(300, 'x') + "2"}}));
}

TEST(SpanRules, TheEndsOfASpanShareAClockAndKeepTheirOrder) {
  const std::string tables = R"([[span]]
start = "a"
end = "b"
key = "span_id"
[[property]]
name = "p"
per_key = true
pattern = "response"
trigger = "a"
response = "b"
within = "900us"
)";
  const Config config = span_config(tables, "pool = true\nordered = false\ndrift = '1%'\njitter = '200us'");
  const CheckedSpans checked(config, {as_otlp({{"s", "n", "client", 1, 0, 5000, 5000},
                                               {"s", "n", "client", 2, 0, 5000, 5600},
                                               {"s", "n", "client", 3, 0, 5000, 9000}})});
  EXPECT_THAT(checked.verdicts, ElementsAre("0000000000000003:possibly_false", "0000000000000003:false"));
}

TEST(SpanRules, SpansThatTouchHaveNoOrderHoweverTheFileListsThem) {
  const Config config = span_config(R"([[span]]
name = "first"
end = "a"
[[span]]
name = "second"
start = "b"
[[property]]
name = "p"
initial = "s"
edges = [{ from = "s", on = "a", to = "satisfied" }, { from = "s", on = "b", to = "violated" }]
)");
  const TestSpan first{"s", "first", "internal", 1, 0, 5000, 6000};
  TestSpan second{"s", "second", "internal", 2, 0, 6000, 7000};
  EXPECT_EQ(CheckedSpans(config, {as_otlp({first, second})}).verdicts.back(), ":inconclusive");
  EXPECT_EQ(CheckedSpans(config, {as_otlp({second, first})}).verdicts.back(), ":inconclusive");
  ++second.start_us;
  EXPECT_EQ(CheckedSpans(config, {as_otlp({second, first})}).verdicts.back(), ":true");
}

TEST(SpanRules, OneClockThatGetsSeveralMachinesDrawsAWarning) {
  const std::string text = as_otlp(test_call(1, 5000, 100, 0));
  EXPECT_THAT(CheckedSpans(span_config("[[span]]\nstart = 'a'"), {text}).report,
              Contains(HasSubstr("pool = true")));
  EXPECT_THAT(CheckedSpans(span_config("[[span]]\nstart = 'a'", "pool = true"), {text}).report,
              Not(Contains(HasSubstr("warning"))));
}

TEST(SpanRules, AMistakeHasItsLineAndCause) {
  const std::string other = "[[host]]\nname = 'g'\nskew = '1ms'\nactions = ['a', 'z']\n";
  const std::vector<std::pair<std::string, const char*>> mistakes{
      {"[[span]]\nname = 'n'", "f.toml:6: [[span]] makes no event"},
      {"[[span]]\nkind = 'cleint'\nstart = 'a'", R"(f.toml:7: unknown kind "cleint"; did you mean "client")"},
      {"[[span]]\nstatus = 2\nstart = 'a'", "unknown status"},
      {"[[span]]\nstart = 'd'", "f.toml:7: "},
      {"[[span]]\nstart = 'a'\nwhere = { x = 1.5 }", "f.toml:8: `x` must be a string, a whole number"},
      {"[[span]]\nstart = 'a'\nwhere = 'x'", "`where` must be a table"},
      {other + "[[span]]\nstart = 'a'", "several hosts declare \"a\""},
      {other + "[[span]]\nstart = 'b'\nend = 'z'", "no host declares both"},
      {"otlp = '4318'", "f.toml:6: a span is sent after it ends"},
      {"otlp = 'http://x'\nlateness = '1s'", "is no `otlp`"},
      {"otlp_silence = '1s'", "has no meaning without `otlp`"},
      {"otlp = '1'\nlateness = '1s'\notlp_key_file = 'k'", "TLS needs both"}};
  for (const auto& mistake : mistakes)
    EXPECT_THAT(refusal_of([&] { span_config(mistake.first); }), HasSubstr(mistake.second));
  EXPECT_EQ(span_config(other + "[[span]]\nstart = 'a'\nend = 'z'").spans[0].host, 0U);
}

// Real delays are drawn first. Each call's two legs take half a millisecond more than its first.
TEST(StarterFile, ProvesPromptCallsAndCatchesLateOnesInAnyOrderAndFormat) {
  Random random(11);
  std::vector<TestSpan> spans;
  std::vector<std::string> late;
  for (uint64_t id = 1; id <= 60; ++id) {
    const bool is_late = random.percent(20);
    const std::vector<TestSpan> call = test_call(id, 1'000'000 + 3'000 * static_cast<int64_t>(id),
                                                 is_late ? 30'000 : random.between(100, 4'000), -3'000);
    spans.insert(spans.end(), call.begin(), call.end());
    if (is_late) late.push_back(fmt::format("{:016x}:false", id));
  }
  const Config config = parse_config(starter_for(spans, "reserve"), "starter.toml");
  EXPECT_THAT(config.warnings(), IsEmpty());
  for (const auto format : kSpanFormats) {
    for (size_t index = spans.size(); index > 1; --index)
      std::swap(spans[index - 1], spans[random.below(index)]);
    std::vector<std::string> verdicts = CheckedSpans(config, {format(spans)}).verdicts;
    EXPECT_EQ(verdicts.size(), 2 * late.size());
    std::erase_if(verdicts, [](const std::string& verdict) { return verdict.ends_with("possibly_false"); });
    EXPECT_EQ(verdicts, late);
  }
}

TEST(StarterFile, KeepsNamesAsTextAndWidensTheSkewToWhatTheSpansProve) {
  std::vector<TestSpan> spans = test_call(1, 1'000'000, 0, -65'000);
  spans[0].name = R"(a\"\n[[host]]\\ \u001b\u00e9\ud83d\ude00)";
  const std::string text = starter_for(spans, "reserve");
  EXPECT_TRUE(
      std::all_of(text.begin(), text.end(), [](char c) { return c == '\n' || (c >= ' ' && c <= '~'); }));
  const Config config = parse_config(text, "starter.toml");
  EXPECT_THAT(config.spans[0].names, ElementsAre("a\"\n[[host]]\\ \x1b\u00e9\U0001F600"));
  EXPECT_EQ((*config.hosts)[0].skew, 100 * kMillisecond);
}

TEST(StarterFile, AsksWhichCallIsMeant) {
  std::vector<TestSpan> spans = test_call(1, 1'000'000, 0, 0);
  for (const TestSpan& span : test_call(2, 2'000'000, 0, 0)) spans.push_back(span);
  spans[2].service = "admin";
  spans[2].kind = "producer";
  spans[3].kind = "consumer";
  EXPECT_THAT(refusal_of([&] { starter_for(spans, "reserve"); }), HasSubstr("several callers"));
  EXPECT_THAT(refusal_of([&] { starter_for(spans, "reserv"); }), HasSubstr("did you mean \"reserve\""));
  const Config config = parse_config(starter_for(spans, "reserve", "admin"), "starter.toml");
  EXPECT_THAT(CheckedSpans(config, {as_otlp(spans)}).events, testing::SizeIs(2));
}

}  // namespace
}  // namespace skewmon::internal
