#include <absl/strings/str_replace.h>
#include <gmock/gmock.h>

#include "base/limits.h"
#include "format/read_log.h"
#include "input/colour_codes.h"
#include "input/logged_duration.h"
#include "support/checked.h"
#include "support/refusal.h"

namespace skewmon::internal {
namespace {

using testing::HasSubstr;

std::string matching(const std::string& pattern) { return kApiRule + "match = '" + pattern + "'\n"; }

std::string cri_line(int second, const std::string& rest) {
  return "1970-01-01T00:00:0" + std::to_string(second) + "Z " + rest + "\n";
}

std::string docker_line(int second, const std::string& log, const std::string& stream = "stdout") {
  return R"({"log":")" + log + R"(","stream":")" + stream + R"(","time":"1970-01-01T00:00:0)" +
         std::to_string(second) + "Z\"}\n";
}

const std::string kOfMessage = matching(R"(^(?P<action>start|done) .*id=(?P<key>\S+))");

TEST(ContainerLogs, PartsAreJoinedForEachStream) {
  const std::string expected = "start:a@1s start:b@3s done:a@4s";
  const std::string cri = cri_line(1, "stdout F start id=a") + cri_line(2, "stdout P do") +
                          cri_line(2, "stdout P ne x ") + cri_line(3, "stderr F start id=b") +
                          cri_line(4, "stdout F id=a") + cri_line(5, "stdout F");
  const std::string docker = docker_line(1, R"(start id=a\r\n)") + docker_line(2, "do") +
                             docker_line(2, "ne x ") + docker_line(3, R"(start id=b\n)", "stderr") +
                             docker_line(4, R"(id=a\u001b[0m\n)");
  EXPECT_EQ(ReadLog(kOfMessage, cri).records, expected);
  EXPECT_EQ(ReadLog(kOfMessage, docker).records, expected);
  // Rules for the lines as they stand.
  EXPECT_EQ(ReadLog(matching(R"(^(?P<time>\S+) std\w+ [FP] (?P<action>\w+) .*id=(?P<key>\w+))"), cri).records,
            expected);
  EXPECT_EQ(
      ReadLog(matching(R"("log":"(?P<action>\w+) .*id=(?P<key>[^"]+).*"time":"(?P<time>[^"]+))"), docker)
          .records,
      expected);
  EXPECT_EQ(ReadLog(matching(R"(^(?P<time>\S+) stdout P (?P<action>start))"),
                    cri_line(1, "stdout P start") + cri_line(1, "stdout F ed"))
                .records,
            "start@1s");
}

TEST(ContainerLogs, AMessageThatHasATimeKeepsIt) {
  const std::string toml = matching(R"(^(?P<time>\S+) (?P<action>start|done) id=(?P<key>\S+))") +
                           "[[rule]]\nhost = 'api'\nmatch = '^(?P<time>\\S+)'";
  EXPECT_EQ(ReadLog(toml, cri_line(5, "stdout F 1 start id=a") + cri_line(6, "stdout F 2 idle") +
                              cri_line(7, "stdout F 3 done id=a"))
                .records,
            "start:a@1s api@2s done:a@3s");
  EXPECT_EQ(ReadLog(matching(R"((?P<time>\d) (?P<action>start) id=(?P<key>\S+))"),
                    docker_line(5, R"(1 start id=a\n)"))
                .records,
            "start:a@1s");
  const std::string by_fields =
      kApiRule + "fields = { time = 'time', action = 'msg' }\nwhere = { stream = 'stdout' }";
  EXPECT_EQ(
      ReadLog(by_fields, docker_line(5, R"({\"time\":1,\"msg\":\"start\"}\n)") +
                             docker_line(6, R"(msg=start\n)", "stderr") + docker_line(7, R"(msg=done\n)"))
          .records,
      "start@1s done@7s");
}

TEST(ContainerLogs, LinesWhoseEndingsWereRemovedAreNoParts) {
  EXPECT_EQ(
      ReadLog(kOfMessage, docker_line(1, "start id=a") + docker_line(2, "idle") + docker_line(3, "done id=a"))
          .records,
      "start:a@1s done:a@3s");
  EXPECT_EQ(ReadLog(kOfMessage, docker_line(1, "start ") + docker_line(1, R"(id=a\n)")).records,
            "start:a@1s");
  EXPECT_EQ(ReadLog(kOfMessage,
                    docker_line(1, "start " + std::string(16'374, 'x') + "id=a") + docker_line(1, R"(b\n)"))
                .records,
            "start:ab@1s");
}

TEST(ContainerLogs, AMessageWithNoEndOrOfAnySizeIsReadWithAWarning) {
  const ReadLog unfinished(kOfMessage, cri_line(1, "stdout P start id=a"));
  EXPECT_EQ(unfinished.records, "start:a@1s");
  EXPECT_THAT(unfinished.warnings, HasSubstr("in the middle of a message"));
  const std::string part = cri_line(1, "stdout P " + std::string(kLongestLine / 2, 'x'));
  const ReadLog huge(kOfMessage, cri_line(1, "stdout P start id=a ") + part + part +
                                     cri_line(1, "stdout F  id=b") + cri_line(2, "stdout F done id=a"));
  EXPECT_EQ(huge.records, "start:a@1s done:a@2s");
  EXPECT_THAT(huge.warnings, HasSubstr("only the first 1048576 bytes"));
}

TEST(LogPatterns, ColoursAreDroppedUnlessThePatternSpellsThem) {
  std::string storage;
  EXPECT_EQ(without_colours("\x1B[1;38:5:9ma\x1B(B\x1B[m\x1B[Kb\x1B]8;;url\x1B\\c\x1B]0;t\a d\x1B", storage),
            "abc d");
  const std::string log = "1 \x1B[32mdone a\x1B[0m";
  EXPECT_EQ(ReadLog(matching(R"((?P<time>\d) (?P<action>\w+) (?P<key>\S+))"), log).records, "done:a@1s");
  EXPECT_EQ(ReadLog(matching(R"((?P<time>\d) \x1b\[32m(?P<action>\w+) (?P<key>\w+))"), log).records,
            "done:a@1s");
}

TEST(LogPatterns, TheyReadCharactersAndStillMatchOtherCodePages) {
  for (const auto& [pattern, text, is_match] : std::vector<std::tuple<std::string, std::string, bool>>{
           {"2[µm]s", "2µs", true},
           {"2µ?s", "2s", true},
           {"(?i)ÉCHEC", "échec", true},
           {"2.s", "2µs", true},
           {R"(\p{Greek}+!)", "αβ!", true},
           {".*[µm]s", "õs", false},
           {".* 2µ?s", "caf\xE9 2s", true},
           {"2µs", "2\xB5s", true},
           {"caf. x", "caf\xE9 x", true},
           {R"(caf\xC3\xA9)", "café", true},
           {R"(caf\xE9)", "caf\xE9", true},
       }) {
    EXPECT_EQ(ReadLog(matching("^(?P<time>1) (?P<action>done) " + pattern + " (?P<key>.+)"),
                      "1 done " + text + " é")
                  .records,
              is_match ? "done:é@1s" : "")
        << pattern;
  }
  EXPECT_THAT(
      refusal_of([] { ReadLog(matching("(?P<time>1) (?P<action>done) µ?(?P<key>.+)"), "1 done caf\xE9"); }),
      HasSubstr("not UTF-8"));
}

TEST(LogPatterns, JsonMeansTheSameInAnyOrderAndWithAnyEscapes) {
  const ReadLog read(matching(R"("t": ?(?P<time>\d+),.*"m": ?"(?P<action>\w+) (?P<key>[^"]+))"),
                     R"({"t":1,"m":"start /é"}
{"m": "done \/\u00e9", "x": {"y": []}, "t": 2}
{"m":"done b"})");
  EXPECT_EQ(read.records, "start:/é@1s done:/é@2s");
  EXPECT_THAT(read.warnings, HasSubstr("name `fields`"));
}

TEST(LogPatterns, ARuleThatOnlyTellsTheTimePassesOverWhatItCannotRead) {
  const std::string toml =
      matching(R"(^(?P<time>\S+) (?P<action>start))") + "[[rule]]\nmatch = '^(?P<time>\\S+) (?P<host>\\S+)'";
  const ReadLog read(toml, cri_line(1, "start") + cri_line(2, "api") +
                               "java.lang.Oops: api\nC.java:12 api\n404 api\n" + cri_line(3, "printer"));
  EXPECT_EQ(read.records, "start@1s api@2s");
  EXPECT_EQ(read.counts.unmatched, 4U);
  EXPECT_EQ(read.warnings, "");
  EXPECT_THAT(ReadLog(toml, "1 start\n99/99/99T09:30:00 api").warnings,
              HasSubstr("times that it cannot read"));
}

TEST(LogDurations, ALineGivesBothEndsInOrder) {
  const std::string log = "t=5 id=a d=1\nt=6 id=b d=0\nt=7 id=c d=6500ms\n";
  const std::string timed = "fields = { time = 't', key = 'id', duration = 'd' }\n";
  const std::string plain = "[[rule]]\nfields = { time = 't', key = 'id' }\n";
  const std::string ends = kApiRule + timed + "start = 'start'\nend = 'done'\n";
  const std::string at_end = "start:c@500ms start:a@4s done:a@5s start:b@6s done:b@6s done:c@7s";
  const std::string at_start = "start:a@5s done:a@6s start:b@6s done:b@6s start:c@7s done:c@13.5s";
  EXPECT_EQ(ReadLog(ends, log).records, at_end);
  EXPECT_EQ(ReadLog(kApiRule + timed + "action = 'start'\n" + plain + "action = 'done'", log).records,
            at_end);
  EXPECT_EQ(ReadLog(ends + "stamped = 'start'", log).records, at_start);
  EXPECT_EQ(
      ReadLog(kApiRule + timed + "action = 'done'\nstamped = 'start'\n" + plain + "action = 'start'", log)
          .records,
      at_start);
  EXPECT_EQ(ReadLog(ends + "duration_unit = 'ms'", "t=5 id=a d=250").records, "start:a@4.75s done:a@5s");
  EXPECT_THAT(refusal_of([&] { ReadLog(ends, log + "t=8 id=d d=-"); }),
              HasSubstr(R"(in.log:4: "-" is not a duration)"));
}

TEST(LogDurations, EqualStampsKeepTheOrderOfWritingInAnExportThatRunsBackwards) {
  const std::string toml =
      matching(R"((?P<time>\S+) (?P<key>\w+) (?P<duration>\S+))") + "start = 'start'\nend = 'done'";
  EXPECT_EQ(ReadLog(toml, "3 c 0\n2 b 1\n1 a 1").records, ReadLog(toml, "1 a 1\n2 b 1\n3 c 0").records);
}

TEST(LogDurations, OnlyTheLongCallIsFalseOnAnyKindOfHost) {
  const std::string toml = matching(R"((?P<time>\S+) (?P<key>\w+) (?P<duration>\S+))") + R"(start = "start"
end = "done"
[[property]]
name = "p"
per_key = true
pattern = "response"
trigger = "start"
response = "done"
within = "1s")";
  for (const std::string clock : {"", "pool = true\n", "ordered = false\njitter = '1ms'\n"}) {
    const Config config = parse_config(absl::StrReplaceAll(toml, {{"skew =", clock + "skew ="}}), "f.toml");
    EXPECT_EQ(Checked(config, {"10 a 0.0001\n11 b 0\n12 c 2.5\n20 d 0"}).text(),
              "c:possibly_false@10499 c:false@10501")
        << clock;
  }
}

TEST(LogDurations, TheyAreReadAsProgramsPrintThem) {
  for (const auto& [text, ns] : std::vector<std::pair<const char*, int64_t>>{
           {"0.020000000000000018", 20'000'000},
           {"1.9073486328125e-05", 19'073},
           {"1m30.5s", 90'500'000'000},
           {"12.3456µs", 12'345},
           {"20 ms", 20'000'000},
           {"01:00:01.25", 3'601'250'000'000},
       }) {
    EXPECT_EQ(parse_logged_duration(text, kSecond).ns, ns) << text;
  }
  for (const char* text : {"", "-1", "1,500", "1s 2", "3 parsecs", "900d900d"})
    EXPECT_NE(refusal_of([&] { parse_logged_duration(text, kSecond); }), "accepted") << text;
}

}  // namespace
}  // namespace skewmon::internal
