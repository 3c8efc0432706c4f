#include <absl/strings/str_replace.h>
#include <gmock/gmock.h>

#include "config/uppaal.h"
#include "support/checked.h"
#include "support/refusal.h"

namespace skewmon::internal {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

// Its lines are 13 to 19 of the file.
constexpr const char* kWrittenOut = R"(clocks = ["x"]
initial = "idle"
edges = [
  { from = "idle", on = "request", reset = ["x"], to = "waiting" },
  { from = "waiting", on = "reply", when = "x >= 1ms", to = "satisfied" },
  { from = "waiting", after = "x > 30ms", to = "violated" },
]
)";

std::string changed(const char* from, const char* to) {
  return absl::StrReplaceAll(std::string(kTwoHosts) + kWrittenOut, {{from, to}});
}

TEST(Config, EachMistakeHasItsLineAndCause) {
  const std::vector<std::tuple<const char*, const char*, int, const char*>> mistakes{
      {"skew = \"1ms\"\nactions = [\"reply\"]", "skwe = \"1ms\"", 9,
       R"(unknown key "skwe" in [[host]]; did you mean "skew"?)"},
      {R"(on = "reply")", R"(on = "repyl")", 17, R"(did you mean "reply"?)"},
      {R"(on = "reply")", R"(on = "wroker/reply")", 17, R"(unknown host "wroker"; did you mean "worker"?)"},
      {R"(on = "reply")", R"(on = "api/reply")", 17, R"(it belongs to host "worker")"},
      {"x >= 1ms", "y >= 1ms", 17, R"(unknown clock "y")"},
      {"x >= 1ms", "x >= 1", 17, "has no unit"},
      {"x >= 1ms", "x >= 99999d", 17, "out of range"},
      {"x >= 1ms", "x < 1ms || x > 2ms", 17, "one edge for each"},
      {"x >= 1ms", "x = 1ms", 17, "cannot read"},
      {"x > 30ms", "x < 30ms", 18, "one lower bound"},
      {R"(to = "violated")", R"(to = "idle")", 18, "must lead to"},
      {R"(from = "idle")", R"(from = "violated")", 16, "built in"},
      {R"(skew = "1ms")", "skew = 1", 5, "has no unit"},
      {R"(skew = "1ms")", R"(skew = "-1ms")", 5, "negative"},
      {R"(name = "worker")", R"(name = "api")", 8, "declared twice"},
      {R"(time_unit = "ms")", R"(time_unit = "msec")", 1, "unknown time_unit"},
      {"origin = 0", "origin = 2026-03-01T09:30:00", 2, "offset"},
      {"origin = 0", "origin = ", 2, "not valid TOML"},
      {"[[property]]", "[property]", 11, "two brackets"},
      {R"(initial = "idle")", "initial = \"waiting\"\nper_key = true", 11, "reads the clock \"x\""},
      {R"(initial = "idle")", "initial = \"satisfied\"\nrearm = true", 11, "already decided"},
      {R"(initial = "idle")", "initial = \"idle\"\nwithin = \"1s\"", 15, "without `pattern`"},
      {R"(initial = "idle")", "initial = \"idle\"\nmonitors = [\"apu\"]", 15, R"(did you mean "api"?)"},
      {R"(initial = "idle")", "initial = \"idle\"\ncauses = [[\"cancel\", \"reply\"]]", 11, "is on no edge"},
  };
  for (const auto& [from, to, line, cause] : mistakes) {
    const std::string text = changed(from, to);
    EXPECT_THAT(refusal_of([&] { parse_config(text, "f.toml"); }),
                AllOf(StartsWith("f.toml:" + std::to_string(line) + ": "), HasSubstr(cause)));
  }
}

TEST(Config, OverlappingEdgesAreBothNamedWithAValueThatOpensBoth) {
  const std::string text = changed(R"(after = "x > 30ms")", R"(on = "worker/reply", when = "x <= 5ms")");
  EXPECT_THAT(refusal_of([&] { parse_config(text, "f.toml"); }),
              AllOf(StartsWith("f.toml:18: "), HasSubstr("on reply when x >= 1ms\" (line 17)"),
                    HasSubstr("x <= 5ms"), HasSubstr("when x = 1ms")));
}

TEST(Config, WhatCannotHappenIsOnlyAWarning) {
  EXPECT_THAT(parse_config(changed("x >= 1ms", "x > 2ms && x < 1ms"), "f").warnings(),
              testing::Contains(AllOf(StartsWith("f:17: "), HasSubstr("cannot hold"))));
  EXPECT_THAT(parse_config(changed(R"(initial = "idle")", R"(initial = "waiting")"), "f").warnings(),
              ElementsAre("f:16: the location \"idle\" cannot be reached"));
  EXPECT_THAT(two_hosts(std::string(kResponse) + "per_key = true\nexpected_keys = [\"k\"]").warnings(),
              ElementsAre(HasSubstr("has no effect")));
  EXPECT_THAT(parse_config(changed("satisfied", "idel"), "f").warnings(),
              testing::Contains(HasSubstr(R"(nothing leaves the location "idel"; did you mean "idle"?)")));
  EXPECT_THAT(two_hosts(kWrittenOut).warnings(), ElementsAre());
}

TEST(Config, TheOriginIsReadExactly) {
  EXPECT_EQ(parse_config(changed("origin = 0", "origin = 1_766_000_000_000.000001 # é"), "f").origin,
            Instant{1'766'000'000'000'000'001});
  EXPECT_EQ(parse_config(changed("origin = 0", "origin = 1970-01-01 01:00:00.000000001+01:00"), "f").origin,
            Instant{1});
}

TEST(Config, AnAnalysisThatWouldTakeHoursIsRefused) {
  const std::string crawl = R"(clocks = ["x", "y"]
initial = "q"
edges = [
  { from = "q", on = "request", reset = ["x"], to = "q" },
  { from = "q", on = "reply", when = "y > 999d", to = "satisfied" },
  { from = "q", after = "x > 1ns", to = "violated" },
])";
  EXPECT_THAT(refusal_of([&] { two_hosts(crawl); }), HasSubstr("too large to analyse"));
}

constexpr const char* kModel = R"(<nta><declaration>const int LIMIT = 30; clock x, y; int n; // z
</declaration><template><name>T</name>
<location id="0"><name>idle_a</name></location>
<location id="1"><name>waiting</name><label kind="invariant">x&lt;=LIMIT</label></location><init ref="0"/>
<transition><source ref="0"/><target ref="1"/><label kind="synchronisation">request!</label>
  <label kind="assignment">x = 0, y := 0</label></transition>
<transition><source ref="1"/><target ref="0"/><label kind="synchronisation">reply?</label>
  <label kind="guard">x&gt;=2<!-- ms -->, y>0 and (5 > x - y)</label></transition>
</template></nta>)";

Automaton template_with(const char* from, const char* to) {
  return parse_uppaal(absl::StrReplaceAll(kModel, {{from, to}}), "m.xml", "T", *two_hosts(kResponse).hosts,
                      kMillisecond);
}

TEST(Uppaal, ReadsGuardsAndResetsAsPeopleTypeThem) {
  const Automaton automaton = template_with("", "");
  EXPECT_EQ(automaton.text(automaton.edges.at(1)),
            "waiting -> idle_a on reply when x >= 2ms && y > 0s && x - y < 5ms");
  EXPECT_EQ(automaton.edges[0].reset, only(1) | only(2));
  EXPECT_EQ(automaton.text(Guard{automaton.deadlines.at(0).after}), "x > 30ms");
  EXPECT_TRUE(automaton.locations[automaton.initial].accepting);
}

TEST(Uppaal, AFunctionsOwnNamesStayInsideIt) {
  const Automaton automaton =
      template_with("int n;", "int f(int x, int y) { int z; if (x) { const int LIMIT = 5; } }");
  EXPECT_EQ(automaton.text(Guard{automaton.deadlines.at(0).after}), "x > 30ms");
}

TEST(Uppaal, TestCodeHasNoBearing) {
  const Automaton on_edge =
      template_with("</transition>", R"(<label kind="testcode">f();</label></transition>)");
  EXPECT_EQ(on_edge.text(on_edge.edges.at(0)), template_with("", "").text(template_with("", "").edges.at(0)));
  EXPECT_EQ(
      template_with("</location>", R"(<label kind="testcodeEnter">f();</label></location>)").deadlines.size(),
      1U);
}

TEST(Uppaal, ALoopThatDoesNothingIsPassedOver) {
  EXPECT_EQ(template_with("</template>",
                          R"(<transition><source ref="1"/><target ref="1"/></transition></template>)")
                .edges.size(),
            2U);
}

TEST(Uppaal, RefusesByNameWhatItCannotMonitor) {
  const std::vector<std::array<const char*, 3>> features{
      {"y := 0", "n := 0", "m.xml:6: integer variables"},
      {"int n;", "typedef int[0,3] count; count y;", "m.xml:6: integer variables"},
      {"int n;", "int a[2] = {1, 2}, y = 0;", "m.xml:6: integer variables"},
      {"int n;", "struct { int a, b; } y;", "m.xml:6: integer variables"},
      {"clock x,", "clock x = 25,", "a clock's initial value"},
      {"y>0", "yy>0", R"(m.xml:8: unknown clock "yy")"},
      {"x = 0,", "X = 0,", R"(m.xml:6: unknown clock "X"; did you mean "x"?)"},
      {"x = 0,", "timer = 0,", R"(m.xml:6: unknown clock "timer")"},
      {"y := 0", "y := 5", "m.xml:6: assignments other than"},
      {"<name>waiting</name>", "<urgent/>", "m.xml:4: urgent"},
      {"reply?", "", "m.xml:7: transitions without a synchronisation"},
      {"reply?", "reply[2]?", "arrays of channels"},
      {"<name>T</name>", "<name>TT</name>", "did you mean \"TT\"?"},
      {"</template>",
       R"(<transition><source ref="0"/><target ref="0"/><label kind="synchronisation">request!</label></transition></template>)",
       "non-deterministic"},
  };
  for (const auto& feature : features)
    EXPECT_THAT(refusal_of([&] { template_with(feature[0], feature[1]); }), HasSubstr(feature[2]));
}

}  // namespace
}  // namespace skewmon::internal
