#include <absl/strings/str_replace.h>
#include <gmock/gmock.h>

#include "spans/export_reader.h"
#include "spans/json_pieces.h"
#include "support/checked_spans.h"
#include "support/refusal.h"
#include "support/test_spans.h"

namespace skewmon::internal {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

CheckedSpans read_spans(const std::string& text, const std::string& rule = "key = 'parent_id'") {
  return {parse_config(
              "[[host]]\nname = 'h'\nskew = '1ms'\nactions = ['a', 'b']\n[[span]]\nstart = 'a'\nend = 'b'\n" +
                  rule,
              "f.toml"),
          {text}};
}

TEST(SpanExports, EveryWayOfSavingThemGivesTheSameEvents) {
  const std::vector<TestSpan> spans{{"s", "n", "server", 1, 0xFF, 5, 8}};
  const std::string otlp = as_otlp(spans);
  const std::string jaeger = as_jaeger(spans);
  const std::string zipkin = as_zipkin(spans);
  const std::string bare_trace = jaeger.substr(9, jaeger.rfind("],\"total") - 9);
  for (const std::string& text : std::vector<std::string>{
           otlp, "\xEF\xBB\xBF \r\n" + absl::StrReplaceAll(otlp, {{",", " ,\r\n\t"}, {":", " : "}}),
           otlp + "\n{}\n{\"resourceSpans\":[]}\n", "{\"result\":" + otlp + "}", "[" + otlp + "]",
           absl::StrReplaceAll(otlp,
                               {{"resourceSpans", "batches"}, {"scopeSpans", "instrumentationLibrarySpans"}}),
           absl::StrReplaceAll(
               otlp, {{"00000000000000ff", "AAAAAAAAAP8="}, {"\"kind\":2", R"("kind":"SPAN_KIND_SERVER")"}}),
           absl::StrReplaceAll(otlp, {{"parentSpanId", "parent_span_id"},
                                      {"\"5000\"", "5000"},
                                      {"\"events\":[]", "\"events\":null"}}),
           jaeger, R"({"total":1,"note":{"data":["]}\""]},)" + jaeger.substr(1), bare_trace,
           "[" + bare_trace + "]", zipkin, "[[],\n" + zipkin + "]",
           zipkin.substr(1, zipkin.size() - 2) + "\n"}) {
    EXPECT_THAT(read_spans(text, "key = 'parent_id'\nkind = 'server'").events,
                ElementsAre("a@5 00000000000000ff", "b@8 00000000000000ff"))
        << text;
  }
}

TEST(SpanExports, PiecesDoNotDependOnHowBytesArrive) {
  const std::string text =
      R"( {"n": -1.5e3, "data": [ {"a":"\\"} ,{"b":["}\"",{}]}], "x": null} [[{"c": 1}]])";
  size_t offset = 0;
  LineReader input(
      "drip", [&](char* into, size_t) { return offset < text.size() ? text.copy(into, 1, offset++) : 0; });
  JsonPieces pieces(input);
  std::vector<std::string> found;
  while (const std::optional<std::string_view> piece = pieces.next()) found.emplace_back(*piece);
  EXPECT_THAT(found, ElementsAre(R"({"a":"\\"})", R"({"b":["}\"",{}]})", R"({"c":1})"));
}

TEST(SpanExports, AFileThatIsCutAnywhereIsRefused) {
  for (const auto format : {as_otlp, as_jaeger, as_zipkin}) {
    const std::string text = format(test_call(1, 5000, 10, 0));
    for (size_t size = 1; size < text.size(); size += 7)
      EXPECT_THROW(read_spans(text.substr(0, size)), InputError) << size;
  }
}

TEST(SpanExports, AFlawHasItsLineAndCause) {
  const std::string otlp = "\n" + as_otlp({{"s", "n", "server", 1, 0, 5, 8}});
  const std::string jaeger = as_jaeger({{"s", "n", "server", 1, 0, 5, 8}});
  const std::vector<std::pair<std::string, const char*>> flaws{
      {absl::StrReplaceAll(otlp, {{"\"5000\"", "1.7e18"}}),
       "export:2: \"startTimeUnixNano\" must be a whole number"},
      {absl::StrReplaceAll(otlp, {{"0000000000000001", "not an id"}}), "\"spanId\" must be an id"},
      {absl::StrReplaceAll(otlp, {{"\"events\":[]", "\"x\":" + std::string(70, '[') + std::string(70, ']')}}),
       "nested more than 64"},
      {absl::StrReplaceAll(otlp, {{"\"kind\":2", "\"kind\":2x"}}), "not valid JSON"},
      {otlp + "\n{\"hello\":\"world\"}", "export:3: "},
      {otlp + "\nhello", "export:3: not valid JSON"},
      {absl::StrReplaceAll(jaeger, {{R"("processID":"p1")", R"("processID":"p2")"}}),
       "one of the trace's processes"},
      {R"({"data":null,"total":0,"errors":[{"code":404,"msg":"trace not found"}]})", "trace not found"},
      {R"([{"traceId":"1","id":"1","binaryAnnotations":[]}])", "version 1"}};
  for (const auto& flaw : flaws)
    EXPECT_THAT(refusal_of([&] { read_spans(flaw.first); }), HasSubstr(flaw.second));
}

TEST(SpanExports, LinesThatOnlyMentionSpansAreNoExport) {
  for (const char* text : {R"({"time":1,"action":"a","traceId":"1","id":"2","localEndpoint":{}})",
                           R"({"msg":"{\"resourceSpans\":[]}","spanID":"1"})", R"({"data":[],"time":1})",
                           R"([2026-03-01] "traceId": "id":)", "[{worker}] started", ""}) {
    LineReader lines = LineReader::of_text("log", text);
    EXPECT_EQ(detect_export(lines), ExportContents::kNone) << text;
  }
}

TEST(SpanExports, AttributesOfEveryTypeAreComparedAsText) {
  const std::string text = absl::StrReplaceAll(
      as_otlp({{"s", "n", "server", 1, 0, 5, 8}}),
      {{"\"attributes\":[]",
        R"("attributes":[{"key":"code","value":{"intValue":"503"}},{"key":"n","value":{"intValue":9007199254740993}},)"
        R"({"key":"ok","value":{"boolValue":false}},{"key":"tags","value":{"arrayValue":{"values":[{"doubleValue":1.5}]}}},)"
        R"({"key":"user","value":{"kvlistValue":{"values":[{"key":"id","value":{"bytesValue":"/w=="}}]}}}])"}});
  EXPECT_THAT(
      read_spans(
          text,
          "key = 'n'\nwhere = { code = 503, ok = false, tags = '1.5', user.id = 'ff', 'service.name' = 's' }")
          .events,
      ElementsAre("a@5 9007199254740993", "b@8 9007199254740993"));
}

TEST(SpanExports, ZipkinsHalvesAndFragmentsArePutTogether) {
  const std::string text = R"([
{"traceId":"a","id":"b","localEndpoint":{"serviceName":"y"},"tags":{"late":"tag"}},
{"traceId":"a","id":"b","parentId":"a","kind":"SERVER","timestamp":12,"localEndpoint":{"serviceName":"y"}},
{"traceId":"a","id":"b","parentId":"a","kind":"CLIENT","timestamp":10,"duration":9,"localEndpoint":{"serviceName":"x"}},
{"traceId":"a","id":"b","kind":"SERVER","duration":3,"localEndpoint":{"serviceName":"y"}},
{"traceId":"a","id":"c","parentId":"a","kind":"SERVER","shared":true,"timestamp":20,"localEndpoint":{"serviceName":"y"}},
{"traceId":"a","id":"c","parentId":"a","kind":"SERVER","shared":true,"timestamp":21,"localEndpoint":{"serviceName":"y"}}])";
  EXPECT_THAT(read_spans(text).events,
              ElementsAre("a@10 000000000000000a", "a@12 000000000000000b", "b@15 000000000000000b",
                          "b@19 000000000000000a", "a@20 000000000000000c", "a@21 000000000000000c"));
  EXPECT_THAT(read_spans(text, "where = { late = 'tag' }").events,
              ElementsAre("a@12 000000000000000a", "b@15 000000000000000a"));
}

TEST(SpanExports, WhatOneFileSaysOfATraceMeetsWhatAnotherDoes) {
  const Config config = parse_config(
      "[[host]]\nname = 'h'\nskew = '1ms'\nactions = ['a', 'b']\n[[span]]\nkind = 'client'\nstart = 'a'\n"
      "[[span]]\nkind = 'server'\nstatus = 'error'\nstart = 'b'\nkey = 'parent_id'",
      "f.toml");
  const auto padded = [](const char* id, const char* start) {
    return absl::StrReplaceAll(
        as_otlp({{"", "", "client", 1, 0, 5, 8}}),
        {{kTestTraceId, "0000000000000000000000000000000a"}, {"0000000000000001", id}, {"5000", start}});
  };
  std::vector<std::string> texts{
      R"([{"traceId":"a","id":"1","kind":"CLIENT","timestamp":5}])",
      R"([{"traceId":"a","id":"1","kind":"SERVER","timestamp":6}])",
      R"([{"traceId":"a","id":"1","kind":"SERVER","timestamp":6,"tags":{"error":""}}])", padded("1", "5999"),
      padded("2", "7000")};
  for (int turn = 0; turn < 2; ++turn, std::reverse(texts.begin(), texts.end())) {
    EXPECT_THAT(CheckedSpans(config, texts).events,
                ElementsAre("a@5 000000000000000a", "b@6 0000000000000001", "a@7 000000000000000a"));
  }
}

TEST(SpanExports, ACollectorsFileMayStartWithAnySignal) {
  const std::string spans = as_otlp({{"s", "n", "server", 1, 0, 5, 8}});
  for (const char* first :
       {R"({"resourceLogs":[]})", R"({"resourceMetrics":[{"scopeMetrics":[{"metrics":[]}]}]})"})
    EXPECT_THAT(read_spans(first + ("\n" + spans)).report, Contains(HasSubstr("matched 1 span")));
}

TEST(SpanExports, ASpanEventWithATimeOfZeroHasNone) {
  TestSpan span{"s", "n", "server", 1, 0, 1'772'357'400'000'000, 1'772'357'400'000'001};
  span.events = {{"e", 0}};
  const CheckedSpans checked = read_spans(as_otlp({span}), "events = { e = 'b' }");
  EXPECT_THAT(checked.events, testing::SizeIs(2));
  EXPECT_THAT(checked.report, Contains(HasSubstr("with no time")));
}

TEST(SpanExports, StampsThatJaegerHasMovedDrawAWarning) {
  const auto report = [](const std::string& warning) {
    return read_spans(absl::StrReplaceAll(as_jaeger({{"s", "n", "server", 1, 0, 5, 8}}),
                                          {{"\"warnings\":null", R"("warnings":[")" + warning + "\"]"}}))
        .report;
  };
  EXPECT_THAT(report("This span's timestamps were adjusted by 3ms"),
              Contains(HasSubstr("warning: Jaeger has moved 1 span")));
  TestSpan moved{"s", "n", "server", 1, 0, 5, 8};
  moved.attributes = {{"@jaeger@warnings", "This span's timestamps were adjusted by 3ms"}};
  EXPECT_THAT(read_spans(as_otlp({moved})).report, Contains(HasSubstr("Jaeger has moved 1 span")));
  EXPECT_THAT(report("clock skew adjustment disabled; not applying calculated delta of 3ms"),
              testing::Not(Contains(HasSubstr("warning"))));
}

TEST(SpanExports, LogRecordsGoByTheRulesForLogs) {
  const Config config = parse_config(R"([[host]]
name = "h"
skew = "1ms"
pool = true
actions = ["a", "b"]
[[rule]]
action = "a"
match = '^took (?P<key>\w+)'
[[rule]]
action = "b"
where = { severity_text = "WARN", "service.name" = "s" }
fields = { key = "order.id" }
)",
                                     "f.toml");
  const CheckedSpans checked(config, {R"({"resourceLogs":[{"resource":{"attributes":[
{"key":"service.name","value":{"stringValue":"s"}},{"key":"host.name","value":{"stringValue":"m1"}}]},"scopeLogs":[{"logRecords":[
{"observedTimeUnixNano":"9000","severityText":"WARN","body":{"kvlistValue":{"values":[
  {"key":"order","value":{"kvlistValue":{"values":[{"key":"id","value":{"intValue":"7"}}]}}}]}}},
{"timeUnixNano":"5000","observedTimeUnixNano":"6000","body":{"stringValue":"took k1"}},
{"timeUnixNano":"7000","body":{"stringValue":"idle"}}]}]}]})"});
  EXPECT_THAT(checked.events, ElementsAre("a@5 k1 on m1", "b@9 7 on m1"));
  EXPECT_EQ(checked.rules.unmatched, 1U);
}

}  // namespace
}  // namespace skewmon::internal
