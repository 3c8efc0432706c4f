#include <gmock/gmock.h>

#include "format/read_log.h"
#include "support/refusal.h"

namespace skewmon::internal {
namespace {

using testing::HasSubstr;

const std::string kByFields = kApiRule + R"(fields = { time = "ts", action = "msg", key = "req.id" })" + "\n";

TEST(LogFields, EveryFormatGivesTheSameEvent) {
  for (const char* log : {
           R"({"ts":1.5,"msg":"start","req":{"id":"a/b"}})",
           R"({ "req" : { "x" : [1, {"id": 2}], "id" : "a\/b" } , "msg" : "start", "ts" : "1.5" })",
           R"({"ts":15e-1,"msg":"\u001b[1mstart\u001b[0m","req.id":"a/b","rate":NaN,"cut":"\ud83d"})",
           R"({"ts":1.5,"msg":"start","req":"{\"id\":\"a/b\"}"})",
           "{\"ts\":1.5,\"who\":\"caf\xE9\",\"msg\":\"start\",\"req.id\":\"a/b\"}",
           R"(Mar 1 box app: {"ts":1.5,"msg":"start","req":{"id":"a/b"}})",
           R"(INFO note="say \"msg=done\" ts=9" ts=1.5 flag msg="start" req.id=a/b)",
           "\x1B[36mts\x1B[0m=1.5 \x1B[36mmsg\x1B[0m=start req.id=a/b",
           R"(app.INFO: sent {"ts":1.5,"msg":"start","req":{"id":"a/b"}} [])",
           R"(INFO { "ts": 1.5, "msg": "start", "req": { "id": "a/b", "x": "}" } })",
           R"(Downloading {"x":1} {"ts":1.5,"msg":"start"} req.id=a/b)",
           R"({"x":1}{"ts":1.5,"msg":"start","req.id":"a/b"},)",
           R"(ts=1.5 req={"id": "a/b"} msg=start)",
           R"(ts=1.5 note=bad "x msg=start req.id=a/b)",
           R"(ts=1.5 note=bad "x msg=start req.id=a/b more="y")",
           "ts=1.5, req.id=a/b, msg=start; user=x",
           "INFO [ts=1.5 msg=start] (req.id=a/b;user=x) url=/?a=1,msg=done",
           "ts,msg,req.id\n1.5,start,a/b",
           "Export\n\nReq.ID; Note ;MSG;TS\r\n\"a/b\";\"two\r\nlines\";start;1,5\r\n;;;",
           "ts|msg|req.id\nmsg|req.id|ts\nstart|a/b|1.5",
       }) {
    const ReadLog read(kByFields, log);
    EXPECT_EQ(read.records, "start:a/b@1.5s") << log;
    EXPECT_EQ(read.warnings, "") << log;
  }
}

TEST(LogFields, NumbersKeepEveryDigit) {
  const Config config = parse_config(kByFields, "f.toml");
  RuleCounts counts;
  const std::unique_ptr<LogParser> parser = log_parser(config, {}, counts);
  TraceLine line;
  ASSERT_TRUE(
      parser->parse(R"({"ts":1772357400.123456789,"msg":"done","req":{"id":18446744073709551617}})", line));
  EXPECT_EQ(line.stamp, Instant{1'772'357'400'123'456'789});
  EXPECT_EQ(line.key, "18446744073709551617");
}

TEST(LogFields, WherePicksLinesByTheirValues) {
  const std::string toml = kApiRule + R"(action = "done"
fields = { time = "ts", key = ["id", "ids.0"] }
where = { level = "info", http.status = [200, 204], ok = true })";
  EXPECT_EQ(ReadLog(toml, R"({"ts":1,"id":"a","level":"info","http":{"status":200},"ok":true}
{"ts":2,"id":"b","level":"info","http":{"status":500},"ok":true}
{"ts":3,"id":"c","level":"info","http":{"status":200}}
{"ts":4,"ids":["d","e"],"level":"info","http.status":"204","ok":true}
ts=5 id=f level=info http.status=200 ok=true)")
                .records,
            "done:a@1s done:d@4s done:f@5s");
}

TEST(LogFields, APatternReadsOneFieldOfTheJournal) {
  const std::string toml = kApiRule + R"(fields = { time = "T", message = "MESSAGE", host = "_HOSTNAME" }
match = '^(?P<action>start|done) (?P<key>\S+)$')";
  const ReadLog read(toml, R"({"T":"1","_HOSTNAME":"api","MESSAGE":"start a"}
{"MESSAGE":[100,111,110,101,32,97,27,91,48,109],"_HOSTNAME":"api","T":"2"}
{"T":"3","_HOSTNAME":"api","MESSAGE":"idle","OTHER":"start b"}
{"T":"4","_HOSTNAME":"api","MESSAGE":null})");
  EXPECT_EQ(read.records, "start:a@1s done:a@2s");
  EXPECT_THAT(read.warnings, HasSubstr("--all"));
}

TEST(LogFields, WhatIsPassedOverOrLackingDrawsAWarning) {
  const ReadLog read(kByFields, R"({"ts":1,"msg":"start","req":{}}
{"ts":2,"msg":"Done","req":{"id":"a"}}
{"ts":3,"msg":"done","req":{"id":"a)");
  EXPECT_EQ(read.records, "start@1s");
  EXPECT_THAT(read.warnings, HasSubstr(R"(lines with no "req.id")"));
  EXPECT_THAT(read.warnings, HasSubstr(R"((1 line, such as "Done"))"));
  EXPECT_THAT(read.warnings, HasSubstr("in.log: JSON that is broken"));
  EXPECT_THAT(ReadLog(kByFields + "where = { levle = 'info' }", "ts=1 level=info msg=start").warnings,
              HasSubstr(R"(needs the field "levle")"));
  EXPECT_THAT(ReadLog(kByFields, "nothing\nat all", "app.log.1").warnings,
              HasSubstr("app.log.1: no rule found an event in its 2 lines"));
}

TEST(LogFields, NoFieldIsSwallowedInSilence) {
  for (const auto& [line, warning] : std::vector<std::pair<std::string, const char*>>{
           {R"(app[1]: {"ts":2,"msg":"done","r":"cut)", "JSON that is broken"},
           {R"(ts=2 req={"id":"cut)", "JSON that is broken"},
           {R"(ts=2 note="bad msg=done req.id=a)", "never closed"},
           {R"(ts=2 note="bad msg=done req.id="a")", "never closed"},
           {R"(ts=2 "x msg=done 5" req.id=a)", "between quotes"},
       }) {
    EXPECT_THAT(ReadLog(kByFields, "ts=1 msg=start req.id=a\n" + line).warnings, HasSubstr(warning)) << line;
  }
  EXPECT_EQ(ReadLog(kByFields, "ts=1 msg=start req.id=f(a,b)[1]").records, "start:f(a,b)[1]@1s");
}

TEST(LogFields, ABadDurationIsQuotedAsItStands) {
  const std::string toml =
      kApiRule + "start = 'start'\nend = 'done'\nfields = { time = 'ts', duration = 'took' }";
  for (const std::string took : {"2_000", "1:02", "3parsecs"})
    EXPECT_THAT(refusal_of([&] { ReadLog(toml, "ts=9 took=" + took); }),
                HasSubstr('"' + took + "\" is not a duration"));
}

TEST(LogFields, AnEventThatCannotBeReadHasItsPlaceAndCause) {
  for (const auto& flawed : std::vector<std::pair<const char*, const char*>>{
           {"\nmsg=start req.id=a", R"(in.log:2: the rule at f.toml:6 matched, but the line has no "ts")"},
           {"ts=1 msg=start req.id=a req.id=b", R"("req.id" is given twice)"},
           {"ts=1 msg=start msg=done", R"("msg" is given twice)"},
           {"ts,msg,req.id\n1,start,1.23457E+17", "rounded by a spreadsheet"},
           {"ts;msg\n1.500;start", "grouped thousands"},
           {"ts,msg\n1,5,start", "has 3 fields"},
           {"ts,msg,x\n1,start,\"open", "never closed"},
           {"ts,msg,x\n1,start,\"6 inch\n2,done,\n3,start,7\"", "in.log:3: this row lies inside"},
       }) {
    EXPECT_THAT(refusal_of([&] { ReadLog(kByFields, flawed.first); }), HasSubstr(flawed.second));
  }
}

TEST(LogFields, EachMistakeInARuleIsNamed) {
  for (const auto& flawed : std::vector<std::pair<const char*, const char*>>{
           {"action = 'done'", "needs `match`, `fields` or `where`"},
           {"fields = { tiem = 't' }", R"(f.toml:7: a field cannot give "tiem"; did you mean "time"?)"},
           {"fields = { key = 'k', action = 'a' }\nmatch = '(?P<key>.)'", "both a group and a field"},
           {"fields = { action = 'a' }\naction = 'done'", "both `action` and"},
           {"fields = { action = 'a', message = 'm' }", "add a `match`"},
           {"fields = { action = 'a', date = 'd' }", "a date but no time"},
           {"fields = { time = 't' }", "needs a host"},
           {"fields = { action = 'a' }\nstamped = 'start'", "in a rule with no duration"},
           {"fields = { time = 't' }\nstart = 'start'\nend = 'done'", "need a duration"},
           {"fields = { duration = 'd' }\nstart = 'start'", "needs the key `end`"},
       }) {
    EXPECT_THAT(refusal_of([&] { parse_config(kApiRule + flawed.first, "f.toml"); }),
                HasSubstr(flawed.second));
  }
}

TEST(LogFields, AMessageMayComeWithItsTimeAndFieldsBesideIt) {
  const Config config = parse_config(kApiRule + R"(match = '^(?P<action>\w+)'
fields = { key = "id" }
where = { service.name = "shop" })",
                                     "f.toml");
  RuleCounts counts;
  const std::unique_ptr<LogParser> parser = log_parser(config, {}, counts);
  const std::vector<std::pair<std::string_view, std::string_view>> fields{{"service.name", "shop"},
                                                                          {"id", "a"}};
  TraceLine line;
  ASSERT_TRUE(parser->parse_message("done", {Instant{7}, fields}, line));
  EXPECT_EQ(std::tuple(line.action, line.key, line.stamp), std::tuple("done", "a", Instant{7}));
  ASSERT_TRUE(parser->parse_message("done id=b", {Instant{8}, fields}, line));
  EXPECT_EQ(line.key, "b");
  EXPECT_FALSE(parser->parse_message("done", {Instant{9}, {}}, line));
  EXPECT_THAT(refusal_of([&] {
                parser->parse_message("done", {{}, fields}, line);
              }),
              HasSubstr("gives a time"));
}

TEST(LogFields, AReaderThatResumesRecallsTheHeader) {
  const Config config = parse_config(kByFields, "f.toml");
  RuleCounts counts;
  const std::unique_ptr<LogParser> parser = log_parser(config, {}, counts);
  parser->recall_first_line("msg,ts,req.id,note");
  TraceLine line;
  EXPECT_FALSE(parser->parse("done,2,a,\"two", line));
  EXPECT_TRUE(parser->is_mid_message());
  ASSERT_TRUE(parser->parse("lines\"", line));
  EXPECT_EQ(line.key, "a");
  EXPECT_FALSE(parser->is_mid_message());
}

TEST(LogFields, DateAndTimeMayStandApart) {
  for (const auto& [rule, log] : std::vector<std::pair<const char*, const char*>>{
           {R"(match = '(?P<date>\S+) x (?P<time>\S+) (?P<action>\w+)')", "1970-01-02 x 00:00:01 start"},
           {"fields = { date = 'd', time = 't', action = 'a' }", "t=00:00:01 d=1970-01-02 a=start"},
           {"match = 'none'\naction = 'done'", "Date,Time,Action\n1970-01-02,0:00:01,start"},
           {"match = 'none'\naction = 'done'", "date,time,action\n2026-03-01,86401,start"},
           {"match = 'none'\naction = 'done'", R"({"date":"1970-01-02","time":"00:00:01","action":"start"})"},
       }) {
    EXPECT_EQ(ReadLog(kApiRule + rule, log).records, "start@" + to_text(kDay + kSecond)) << log;
  }
}

TEST(TraceFormats, TheTimeMayHaveAnotherUsualName) {
  const std::string toml = kApiRule.substr(0, kApiRule.find("[[rule]]"));
  for (const std::string name : {"timestamp", "@timestamp", "ts"}) {
    EXPECT_EQ(ReadLog(toml, "{\"" + name + R"(":2,"action":"start"})").records, "start@2s");
    EXPECT_EQ(ReadLog(toml, "{\"" + name + R"(":[],"time":3,"action":"start"})").records, "start@3s");
    EXPECT_EQ(ReadLog(toml, name + ",action\n2,start").records, "start@2s");
  }
  EXPECT_THAT(refusal_of([&] { ReadLog(toml, R"({"ts":2,"timestamp":3,"action":"start"})"); }),
              HasSubstr("a different time"));
  EXPECT_THAT(refusal_of([&] { ReadLog(toml, R"({"ts":"soon","action":"start"})"); }),
              HasSubstr(R"(in.log:1: "ts": "soon" is not a time)"));
}

TEST(TraceFormats, RulesThatMatchWinOverTheTraceFormats) {
  const std::string json = R"({"time":1,"action":"start","id":"a","key":"cache"}
{"time":2,"action":"done","id":"a","key":"cache"})";
  const std::string by_id = kApiRule + "fields = { time = 'time', action = 'action', key = 'id' }";
  EXPECT_EQ(ReadLog(by_id, json).records, "start:a@1s done:a@2s");
  EXPECT_EQ(ReadLog(by_id, "time,action,id\n1,start,a").records, "start:a@1s");
  const auto by_pattern = [&](const std::string& actions) {
    return ReadLog(kApiRule + R"(match = '"time":(?P<time>\d+),"action":"(?P<action>)" + actions +
                       R"re()","id":"(?P<key>\w+)')re",
                   json);
  };
  EXPECT_EQ(by_pattern("start|done").records, "start:a@1s done:a@2s");
  EXPECT_EQ(by_pattern("other").records, "start:cache@1s done:cache@2s");
  EXPECT_EQ(by_pattern("other").warnings, "");
  EXPECT_EQ(by_pattern("start").records, "start:cache@1s done:cache@2s");
  EXPECT_THAT(by_pattern("start").warnings, HasSubstr("--format log"));
}

}  // namespace
}  // namespace skewmon::internal
