// An event's instance and skew, in each format of trace.
#include <absl/strings/str_replace.h>
#include <gmock/gmock.h>

#include "support/checked.h"
#include "support/refusal.h"
#include "time/time_text.h"

namespace skewmon::internal {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

constexpr const char* kAskingHosts = R"(time_unit = "ms"
host = [
  { name = "both", skew = "2s", actions = ["a"], pool = true, skew_from = "events" },
  { name = "pool", skew = "2s", actions = ["b"], pool = true },
  { name = "chrony", skew = "2s", actions = ["c"], skew_from = "chrony" },
  { name = "plain", skew = "2s", actions = ["d"] },
]
)";

// "instance/skew" for each line.
std::vector<std::string> details_in(const std::string& trace, const std::string& rules = {}) {
  const Config config = parse_config(kAskingHosts + rules, "f.toml");
  RuleCounts counts;
  TraceReader reader(LineReader::of_text("trace", trace), config, {}, counts);
  std::vector<std::string> found;
  for (Record record; reader.next(record);) {
    const auto& [instance, skew, strand] = record.details;
    found.push_back(std::string(instance) + "/" + (skew ? to_text(*skew) : ""));
  }
  return found;
}

std::string json_event(const std::string& action, const std::string& fields) {
  return R"({"action": ")" + action + R"(", )" + fields + R"(, "time": 1})" + "\n";
}

TEST(TraceDetails, AHostReadsOnlyWhatItAsksFor) {
  std::string json;
  std::string csv = "time,action,Instance,SKEW\n";
  std::string log;
  for (const std::string action : {"a", "b", "c", "d"}) {
    json += json_event(action, R"("instance": "pod-1", "skew": "1ms")");
    csv += "1," + action + ",pod-1,1ms\n";
    log += "1 pod-1 did " + action + " within 1ms\n";
  }
  const auto expected = ElementsAre("pod-1/1ms", "pod-1/", "/1ms", "/");
  EXPECT_THAT(details_in(json), expected);
  EXPECT_THAT(details_in(csv), expected);
  EXPECT_THAT(details_in(log, R"([[rule]]
match = '(?P<time>\d+) (?P<instance>\S+) did (?P<action>\w) within (?P<skew>\S+)')"),
              expected);
}

TEST(TraceDetails, EverySpellingInJsonIsReadAlikeTheFirstTimeAndTheNext) {
  const std::vector<std::pair<std::string, std::string>> spellings{
      {R"("instance": 17, "skew": 0.25)", "17/250us"},
      {R"("instance": 1.50, "skew": 1e3)", "1.50/1s"},
      {R"("Instance": "caf\u00e9", "SKEW": "2")", "café/2ms"},
      {R"("instance": null, "skew": null)", "/"},
      {R"("instance": "", "skew": "")", "/"},
      {R"("skew": 0)", "/0s"},
      {R"("skew": "2s")", "/2s"},
      {R"("instance": ")" + std::string(256, 'x') + "\"", std::string(256, 'x') + "/"},
  };
  for (const auto& [fields, expected] : spellings) {
    const std::string line = json_event("a", fields);
    EXPECT_THAT(details_in(line + line), ElementsAre(expected, expected)) << fields;
  }
}

TEST(TraceDetails, NoLineInheritsFromAnother) {
  const std::string first = json_event("a", R"("instance": "x", "skew": 1)");
  const std::string none = json_event("a", R"("other": 1)");
  EXPECT_THAT(details_in(first + none + json_event("a", R"("instance": "y")") +
                         json_event("a", R"("instance": "z", "skew": 2)") + none + first),
              ElementsAre("x/1ms", "/", "y/", "z/2ms", "/", "x/1ms"));
  EXPECT_THAT(details_in("time,action,instance,skew\n1,a,x,1\n1,a\n1,a,,2\ntime,action\n1,a"),
              ElementsAre("x/1ms", "/", "/2ms", "/"));
  EXPECT_THAT(details_in("1 x\n1 -\n1 y\n1", R"(rule = [
  { action = "a", match = '(?P<time>\d) -' },
  { action = "a", match = '(?P<time>\d)( (?P<instance>\w))?' },
])"),
              ElementsAre("x/", "/", "y/", "/"));
}

TEST(TraceDetails, AFlawInJsonMattersOnlyToAHostThatAsks) {
  const std::vector<std::pair<std::string, const char*>> flaws{
      {R"("instance": true)", R"("instance" must be a string or a number)"},
      {R"("instance": {"id": [1, "}"]})", R"("instance" must be a string or a number)"},
      {R"("instance": nul)", R"("instance" must be a string or a number)"},
      {R"("instance": "\ud800")", R"("instance" has an escape that is not valid)"},
      {R"("instance": "x", "Instance": "y")", R"("instance" is given twice)"},
      {R"("instance": ")" + std::string(257, 'x') + "\"", "the instance has 257 bytes, and the limit is 256"},
      {R"("skew": [1])", R"("skew" must be a string or a number)"},
      {R"("skew": null, "skew": 1)", R"("skew" is given twice)"},
      {R"("skew": "left")", R"(the event's skew: "left" is not a duration)"},
      {R"("skew": 1e-9)", R"(the event's skew: "1e-9" is finer than a nanosecond)"},
      {R"("skew": -1)", "the event's skew is negative"},
      {R"("skew": "2001ms")", R"(the event's skew, 2.001s, is above the 2s of host "both")"},
  };
  for (const auto& [fields, reason] : flaws) {
    const std::string ignored = json_event("d", fields);
    const std::string read = json_event("a", fields);
    EXPECT_THAT(details_in(ignored + ignored), ElementsAre("/", "/")) << fields;
    EXPECT_THAT(refusal_of([&] { details_in(read); }), HasSubstr(std::string("trace:1: ") + reason));
    EXPECT_THAT(refusal_of([&] { details_in(ignored + read); }),
                HasSubstr(std::string("trace:2: ") + reason));
  }
}

TEST(TraceDetails, AFlawInCsvMattersOnlyToAHostThatAsks) {
  const std::vector<std::pair<const char*, const char*>> flaws{
      {"time,action,instance,instance\n1,@,x,y", "names two columns"},
      {"time,action,skew,skew\n1,@,1,1", "names two columns"},
      {"time,action,instance\n1,@,1.23457E+11", "rounded by a spreadsheet"},
      {"time,action,instance\n1,@,\"x\ny\"", "runs over several lines"},
      {"time,action,instance\n1,@,caf\xE9", "is not UTF-8"},
      {"time,action,skew\n1,@,\"1,500\"", "grouped thousands"},
      {"time;action;skew\n1;@;1.500ms", "grouped thousands"},
  };
  for (const auto& [trace, reason] : flaws) {
    const std::string read = absl::StrReplaceAll(trace, {{"@", "a"}});
    EXPECT_THAT(details_in(absl::StrReplaceAll(trace, {{"@", "d"}})), ElementsAre("/")) << trace;
    EXPECT_THAT(refusal_of([&] { details_in(read); }), HasSubstr(reason));
  }
}

TEST(TraceDetails, DecimalCommasGoWithSemicolons) {
  EXPECT_THAT(details_in("time;action;skew\n1;a;0,5\n1;a;1,500 ms\n1;a;0.125"),
              ElementsAre("/500us", "/1.5ms", "/125us"));
}

TEST(TraceDetails, AHeartbeatHasNone) {
  EXPECT_THAT(refusal_of([] { details_in(R"({"host": "both", "instance": "x", "time": 1})"); }),
              HasSubstr(R"(a heartbeat has no field "instance")"));
  EXPECT_THAT(details_in("time,host,action,instance,skew\n1,both,,x,left"), ElementsAre("/"));
  EXPECT_THAT(refusal_of([] {
                details_in("1 x", R"(rule = [{ host = "both", match = '(?P<time>\d) (?P<instance>\w)' }])");
              }),
              HasSubstr("has no instance or skew"));
}

}  // namespace
}  // namespace skewmon::internal
