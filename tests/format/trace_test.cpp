#include <absl/strings/str_replace.h>
#include <gmock/gmock.h>

#include "support/checked.h"
#include "support/random.h"
#include "support/refusal.h"
#include "time/time_text.h"

namespace skewmon::internal {
namespace {

using testing::HasSubstr;

constexpr const char* kCleanJson = R"({"host": "api", "action": "request", "time": 10.5}
{"host": "worker", "action": "reply", "time": 1500}
)";
constexpr const char* kCleanResult = "possibly_false@39500 false@41500";

std::string result_of(const std::string& trace, const CheckOptions& options = {}) {
  return Checked(two_hosts(kResponse), {trace}, options).text(kMicrosecond);
}

std::string utf16(const std::string& ascii, bool little_endian) {
  std::string wide;
  for (const char c : ascii) wide += little_endian ? std::string{c, 0} : std::string{0, c};
  return wide;
}

TEST(Trace, EveryWayOfSavingItGivesTheSameResult) {
  const std::string clean = kCleanJson;
  for (const std::string& trace : std::vector<std::string>{
           clean,
           "\xEF\xBB\xBF" + clean,
           "\xFF\xFE" + utf16(clean, true),
           "\xFE\xFF" + utf16(clean, false),
           utf16(clean, true),
           absl::StrReplaceAll(clean, {{"\n", "\r\n\r\n"}}),
           absl::StrReplaceAll(clean, {{"\n", "\r"}}),
           absl::StrReplaceAll(clean, {{"\"host\"", "\"Host\""},
                                       {"10.5", R"("1970-01-01T01:00:00.0105+01:00", "level": [1])"}}),
           "time,host,action\n10.5,api,request\n1500,worker,reply",
           "Export of Monday;;\n\n Host ; ACTION ; Time \napi;request;10,5\n;;\nworker;reply;1500\n",
           "sep=;\r\n\"time\";action;note\r\n\"10,5\";request;\"two\r\nlines; \"\"a\"\"\"\r\n1500;reply;\r\n",
           "action\ttimestamp\nrequest\t1970-01-01 00:00:00,0105 UTC\nreply\t1500\n",
           "action|time\nrequest|19700101T000000.0105Z\nreply|Jan 1, 1970 1:00:01.5 AM +0100\n",
           "time,action\n10.5,request\n\xEF\xBB\xBFtime,action\n1500,reply",
           "@10.5 request\n\xEF\xBB\xBF@1500 reply",
           "time,action,key,host\n10.5,request,k,api\naction,time,host,key\nreply,1500,worker,k",
           "time,action,note\n10.5,request,\"a\nretry 2, then, b\"\n1970-01-01 01:00:01.5 +0100 CET,reply",
           "@10.5 request\n@20\n@1500 reply\n",
           "@10.5 api/request @1500 @1500 reply",
       }) {
    EXPECT_EQ(result_of(trace), kCleanResult) << printable(trace);
  }
}

TEST(Trace, ABadOrAmbiguousLineHasItsPlaceAndCause) {
  const std::vector<std::pair<std::string, const char*>> traces{
      {kCleanJson + std::string(R"({"host": "api", "acton": "request", "time": 2000})"),
       R"(trace:3: the line has no "action")"},
      {kCleanJson + std::string(R"({"host": "api", "action": "request"})"), "trace:3: the line has no time"},
      {kCleanJson + std::string(R"({"host": "api", "time": 2000} {"host": "api"})"), "trace:3: \"{"},
      {kCleanJson + std::string(R"({"host": "api", "time": 20x0})"), "trace:3: \"20x0\" is not a time"},
      {kCleanJson + std::string(R"({"host": "api", "action": "reply", "time": 2000})"),
       "belongs to host \"worker\""},
      {kCleanJson + std::string(R"({"host": "api", "action": "request", "time": 8.5})"),
       "give --sort-within 2ms"},
      {R"({"host": "api", "time": 5})"
       "\n"
       R"({"host": "api", "action": "request", "time": 5})",
       "trace:2: the stamp 1970-01-01T00:00:00.005Z is not above the host's heartbeat"},
      {"@-5 request", "before the origin"},
      {"@[1,3] request", "interval stamps"},
      {"time,action\n1970-01-01 00:00:01,request", "trace:2: the time \"1970-01-01 00:00:01\" has no offset"},
      {"time,action\n01/02/1970 00:00:01Z,request", "day and month"},
      {"time,action\n1970-01-01 00:00:01 CST,request", "the zone \"CST\""},
      {"time;action\n1.500;request", "may be a decimal mark or group thousands"},
      {"time,action\n1.77236E+12,request", "rounded by a spreadsheet"},
      {"time,action\n10,5,request", "has 3 fields"},
      {"time,action,key\n1,request,caf\xE9", "not UTF-8"},
      {"time,action,key\n1,request,\"open", "never closed"},
      {"time,action,note\n1,request,\"6 inch\n2,reply,ok\n3,request,\"x\" y",
       "trace:3: this row lies inside a quoted field"},
      {"time,action,note,x\n1,request,\"6 inch\n2,reply\n3,request,7\"", "trace:3: this row lies inside"},
      {"time,host,action\n1,api,request\n2,worker", "trace:3: the row ends before its action"},
      {"time,action,key\n1,request,1.23457E+17", "export the column as text"},
      {"time,action\n1970-01-01 09:30:00-125,request", "the zone \"-125\""},
      {"time,action\n13/03/1970 00:00:01Z,request\n03/14/1970 00:00:01Z,reply", "trace:3: the date in"},
      {"hello", "cannot tell the format"},
      {"@1 request\n" + std::string(2'000'000, 'x'), "trace:2: the line is longer"},
  };
  for (const auto& trace : traces)
    EXPECT_THAT(refusal_of([&] { result_of(trace.first); }), HasSubstr(trace.second));
}

TEST(Trace, LinesSlightlyOutOfOrderCanBeSorted) {
  const std::string trace = "@12 cancel\n@10.5 request\n@1500 reply";
  EXPECT_EQ(result_of(trace, {false, {}, 2 * kMillisecond}), kCleanResult);
  EXPECT_THAT(refusal_of([&] {
                result_of(trace, {false, {}, kMillisecond});
              }),
              HasSubstr("more than --sort-within"));
}

TEST(Trace, HowFarTheRecordIsCompleteDecidesWhatIsJudged) {
  const std::string trace = "@10 request\n@41 cancel\n@20 reply\n@100 request";
  EXPECT_EQ(result_of(trace), "");
  EXPECT_EQ(result_of(trace, {false, Instant{} + 131 * kMillisecond, {}}), "possibly_false@129000");
  EXPECT_EQ(result_of("@10 request\n@100 cancel"), "possibly_false@39000 false@41000");
  EXPECT_EQ(result_of("@10 request\n@100 cancel", {true, {}, {}}), "");
}

TEST(Trace, WithoutAnOriginItStartsAtTheEarliestEvent) {
  Config config = two_hosts("pattern = \"recurrence\"\naction = \"request\"\nwithin = \"30ms\"");
  config.origin.reset();
  EXPECT_EQ(Checked(config, {"@500 request", "@100 reply"}).text(), "false@129");
}

TEST(Trace, ASilentHostThatNothingListensToHoldsNothingBack) {
  Config config = two_hosts(std::string(kResponse) + "[[host]]\nname = 'zed'\nskew = '0s'\nactions = ['z']");
  config.origin.reset();
  std::string trace;
  for (int date = 0; date < 100'000; date += 10)
    trace += "@" + std::to_string(date) + (date % 20 == 0 ? " request\n" : " reply\n");
  RuleCounts counts;
  RecordSources files;
  files.push_back(
      std::make_unique<TraceReader>(LineReader::of_text("trace", trace), config, TraceOptions{}, counts));
  TraceCheck check(config, {}, [](const Verdict&) {});
  size_t most_queued = 0;
  check.run(files, [&] {
    most_queued = std::max(most_queued, check.monitor().properties()[0]->inputs()[0].queue.size());
  });
  EXPECT_LT(most_queued, 10U);
}

TEST(Trace, RulesReadLogsAndCountTheirMatches) {
  const Config config = two_hosts(std::string(kResponse) + R"(per_key = true
[[rule]]
action = "request"
match = '^(?P<time>\w+ +\d+ \S+) GET (?P<key>\S+)'
time_format = "%b %e %H:%M:%S"
time_zone = "Europe/Paris"
year = 2026
[[rule]]
match = '^(?P<time>\d+) (?P<action>reply) (?P<key>\S+)'
)");
  const Checked checked(config, {"Mar  1 10:30:00,100 GET /a\ncaf\xE9\nMar  1 10:30:00.200 GET /b\n",
                                 "1772357400110 reply /a\n1772357400300 reply /b\n"});
  EXPECT_EQ(checked.text(), "/b:possibly_false@1772357400229 /b:false@1772357400231");
  EXPECT_EQ(checked.rules.matched, (std::vector<uint64_t>{2, 2}));
  EXPECT_EQ(checked.rules.unmatched, 1U);
  EXPECT_THAT(refusal_of([&] { Checked(config, {"Oct 25 02:30:00 GET /a"}); }),
              HasSubstr("trace:1: this local time occurs twice"));
}

TEST(Trace, ALogWithNoYearCarriesOnIntoTheNext) {
  std::string rules;
  for (const std::string action : {"request", "reply"}) {
    rules += "[[rule]]\nmatch = '^(?P<time>.{19}) (?P<action>" + action +
             ")'\ntime_format = '%b %d %T'\ntime_zone = 'UTC'\nyear = 1970\n";
  }
  const Config config = two_hosts(kResponse + rules);
  EXPECT_EQ(Checked(config, {"Dec 31 23:59:59.990 request\n\xEF\xBB\xBFJan 01 00:00:00.001 reply\n"
                             "Jan 02 00:00:00.000 request\nJan 03 00:00:00.000 reply"})
                .text(kDay),
            "possibly_false@366 false@366");
}

TEST(Stamps, AFormatIsReadInFullOrRefused) {
  const auto read = [](const char* format, const char* text) {
    return to_text(StampParser({kSecond, format, "UTC"}).parse(text));
  };
  EXPECT_EQ(read("%Y%m%d%H%M%S", "20260301213000"), "2026-03-01T21:30:00Z");
  EXPECT_EQ(read("%Y%m%d %H%M%S,%f", "20260301 213000,25"), "2026-03-01T21:30:00.250Z");
  EXPECT_EQ(read("%Y%m%d,%H%M%S", "20260301,213000"), "2026-03-01T21:30:00Z");
  EXPECT_EQ(StampParser({kSecond, "%F %T UTC", "Europe/Paris"}).parse("1970-01-01 00:00:00 UTC"), Instant{});
  EXPECT_EQ(read("%s", "1.25"), "1970-01-01T00:00:01.250Z");
  EXPECT_EQ(StampParser({kSecond, "%FT%TZ", "Europe/Paris"}).parse("1970-01-01T00:00:00Z"), Instant{});
  EXPECT_EQ(read("%D %r", "03/01/26 09:30:00.5 PM"), "2026-03-01T21:30:00.500Z");
  EXPECT_EQ(read("%a %e %B %Y %T %z", "Sun 1 March 2026 22:30:00 +0100"), "2026-03-01T21:30:00Z");
  for (const auto& flawed : {std::pair("%Y-%j %T", "%j is not read"),
                             {"%F %T %p", "%I and %p"},
                             {"%F %I:%M:%S", "%I and %p"},
                             {"%Y-%M-%d %T", "no month"},
                             {"%F", "no hour"},
                             {"%F %H:%M:%M", "%M twice"},
                             {"%F %H:%M:%s", "stands alone"}}) {
    EXPECT_THAT(refusal_of([&] { read(flawed.first, ""); }), HasSubstr(flawed.second));
  }
}

TEST(Stamps, AnEarlierStampOfTheSameMinuteChangesNoResult) {
  const auto outcome = [](const StampParser& parser, const std::string& text) {
    std::string read;
    const std::string refusal = refusal_of([&] { read = to_text(parser.parse(text)); });
    return read.empty() ? refusal : read;
  };
  const std::vector<std::string> endings{
      "00Z",   "07Z",  "59.999999999Z", "07.1234567891Z", "07.1234567890Z", "60.5Z",      "61Z",
      "7.55Z", "07.Z", "075Z",          "07.5+01:00",     "08-01:00",       "08.25+01:00"};
  for (const std::string minute : {"2026-03-01T09:30:", "2100-01-01T00:00:"}) {
    for (const std::string& earlier : endings) {
      for (const std::string& later : endings) {
        const StampParser used({});
        outcome(used, minute + earlier);
        EXPECT_EQ(outcome(used, minute + later), outcome(StampParser({}), minute + later))
            << earlier << " then " << later;
      }
    }
  }
}

TEST(JsonLines, ALayoutThatWasSeenBeforeChangesNoResult) {
  const std::string usual = R"({"host": "api", "n": 5, "action": "a", "key": "k1", "x": null, "time": 10.5})";
  const auto outcome = [](LineParser& parser, const std::string& text) {
    const std::string padded = text + std::string(LineReader::kPadding, '"');
    try {
      TraceLine line;
      if (!parser.parse({padded.data(), text.size()}, line)) return std::string("nothing");
      return testing::PrintToString(
          std::tuple(line.host, line.action, line.key, line.stamp.value_or(Instant{}).ns));
    } catch (const InputError& error) {
      return std::string("refused: ") + error.what();
    }
  };
  Random random(1);
  int read = 0;
  for (int sample = 0; sample < 4000; ++sample) {
    constexpr std::string_view kBytes = "\"\\,:{} \t019.-enk\x7F\xC3";
    std::string changed = usual;
    for (int64_t edits = random.between(1, 2); edits > 0; --edits)
      changed.replace(random.below(changed.size()), random.below(3), random.below(2),
                      kBytes[random.below(kBytes.size())]);
    const std::unique_ptr<LineParser> used = json_parser({});
    outcome(*used, usual);
    const std::string expected = outcome(*json_parser({}), changed);
    ASSERT_EQ(outcome(*used, changed), expected) << printable(changed);
    read += expected.starts_with("refused") ? 0 : 1;
  }
  EXPECT_GT(read, 500);
}

TEST(LineReader, LinesDoNotDependOnHowBytesArrive) {
  const std::string bytes = "\xFF\xFE" + utf16("one\r\n\r\ntwo\rthree", true);
  size_t offset = 0;
  LineReader reader(
      "drip", [&](char* into, size_t) { return offset < bytes.size() ? bytes.copy(into, 1, offset++) : 0; });
  std::vector<std::string> lines;
  while (const std::optional<std::string_view> line = reader.next()) lines.emplace_back(*line);
  EXPECT_THAT(lines, testing::ElementsAre("one", "", "two", "three"));
}

}  // namespace
}  // namespace skewmon::internal
