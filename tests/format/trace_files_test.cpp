// What `check` makes of several files, and of files that do not say everything about their times.
#include <absl/strings/str_join.h>
#include <fmt/core.h>
#include <gmock/gmock.h>

#include "support/checked.h"
#include "support/random.h"
#include "support/refusal.h"
#include "time/time_text.h"

namespace skewmon::internal {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;
using Files = Checked::Files;

struct OneHost {
  std::string top = "time_zone = 'UTC'";
  std::string host;
  std::string rule;
  std::string property;

  [[nodiscard]] Config config() const {
    return parse_config(fmt::format(R"({}
[[host]]
name = "api"
skew = "1ms"
actions = ["start", "done"]
{}
[[rule]]
match = '^(?P<time>.+?) (?P<action>start|done) (?P<key>\w+)(?: on (?P<instance>\w+))?'
{}
[[property]]
name = "p"
per_key = true
pattern = "response"
trigger = "start"
response = "done"
within = "1s"
{}
)",
                                    top, host, rule, property),
                        "f.toml");
  }

  // The same in every order of the files. Those that are only possibly false are left out.
  [[nodiscard]] std::string verdicts(Files files, CheckOptions options = {}) const {
    const Config parsed = config();
    std::set<std::string> results;
    std::sort(files.begin(), files.end());
    do {
      std::vector<std::string> found;
      for (const Verdict& verdict : Checked::of_files(parsed, files, options).verdicts) {
        if (verdict.kind != VerdictKind::kPossiblyFalse)
          found.push_back(fmt::format("{} {} {}", verdict.key, name_of(verdict.kind), to_text(verdict.at)));
      }
      results.insert(absl::StrJoin(found, ", "));
    } while (std::next_permutation(files.begin(), files.end()));
    return absl::StrJoin(results, " or ");
  }
  [[nodiscard]] std::string told(const Files& files) const { return Checked::of_files(config(), files).told; }
  [[nodiscard]] std::string refusal(const Files& files, CheckOptions options = {}) const {
    return refusal_of([&] { Checked::of_files(config(), files, options); });
  }
};

constexpr const char* kEndsWithStart = "5 start z\n5 done z\n10 start a\n";
constexpr const char* kBeginsWithDone = "10 done a\n20 start b\n20 done b\n";
constexpr const char* kDoubtOfA = "a inconclusive 1970-01-01T00:00:11.001Z";

TEST(RotatedFiles, EqualStampsKeepTheOrderOfTheSet) {
  const std::vector<std::pair<std::string, std::string>> names{
      {"app.log.1", "app.log"},
      {"app.log.10.gz", "app.log.9.zst"},
      {"app.log.1", "app.log.2"},
      {"./d/syslog.1", "d/syslog"},
      {"app.1.log", "app.log"},
      {"app.log.old", "app.log"},
      {"app.log-20260301.gz", "app.log"},
      {"web1.log.2026-03-01_09", "web1.log.2026-03-01_10"},
      {"web1-2026-03-01.9.log", "web1-2026-03-01.10.log"},
      {"app-2026-03-01T09-30-00.000.log", "app.log"},
      {"0.log.20260301-093000", "0.log"},
      {"app.log-1772357400", "app.log"},
      {"2026-02-28.log", "2026-03-01.log"},
  };
  for (const auto& [older, newer] : names)
    EXPECT_EQ(OneHost().verdicts({{older, kEndsWithStart}, {newer, kBeginsWithDone}}), "") << older;
  EXPECT_EQ(
      OneHost().verdicts(
          {{"a.log.3", "10 start a"}, {"a.log.2", ""}, {"a.log.1", "10 done a"}, {"a.log", "20 done b"}}),
      "");
  EXPECT_EQ(OneHost().verdicts({{"a.log.1", "10 done a"}, {"a.log", "10 start a\n20 done b"}}),
            "a false 1970-01-01T00:00:11.001Z");
}

TEST(RotatedFiles, AMissingNumberAndACopyAreNamed) {
  EXPECT_THAT(OneHost().told({{"a.log.2", kEndsWithStart}, {"a.log", kBeginsWithDone}}),
              HasSubstr("a file is missing between a.log.2 and a.log"));
  EXPECT_THAT(OneHost().told({{"a.log.1", kEndsWithStart}, {"a.log", kBeginsWithDone}}),
              Not(HasSubstr("warning")));
  EXPECT_THAT(OneHost().refusal({{"a.log.1", kEndsWithStart}, {"a.log.1.gz", kEndsWithStart}}),
              HasSubstr("is a copy"));
}

TEST(CopiedFiles, AreRefusedWhereTheirNamesBearItOut) {
  const std::string whole = "5 start a\n9 done a\n12 start bc\n";
  for (const char* name : {"a.log.bak", "a.log.1", "a.log~", "a.log-20260301"}) {
    for (const std::string& copy : {whole, whole.substr(0, 19), whole.substr(0, whole.size() - 2)})
      EXPECT_THAT(OneHost().refusal({{"a.log", whole}, {name, copy}}), HasSubstr("is a copy")) << name;
  }
  const std::string day = "09:00:00 start a\n17:00:00 done a\n";
  EXPECT_THAT(OneHost{.rule = "time_format = '%T'"}.refusal({{"a.log", day}, {"a.log.1", day}}),
              HasSubstr("is a copy"));
  EXPECT_THAT(OneHost().told({{"a.log", whole}, {"old/a.log", whole}}), HasSubstr("if one is a copy"));
  EXPECT_THAT(OneHost().told({{"a-20260301.log", whole}, {"a_20260301.log", "5 start a\n9 done b"}}),
              Not(HasSubstr("copy")));
}

TEST(RotatedFiles, OneWithNoHeaderHasThatOfItsSet) {
  const OneHost csv{.rule = "[[rule]]\nfields = { time = 'ts', action = 'ev', key = 'id' }"};
  const Files files{{"a.csv.1", "ts,ev,id\n1,start,x\n1,done,x"}, {"a.csv", "10,start,a\n15,done,a"}};
  EXPECT_EQ(csv.verdicts(files), "a false 1970-01-01T00:00:11.001Z");
  EXPECT_THAT(csv.told(files), HasSubstr("read a.csv with the header of a.csv.1"));
}

TEST(RotatedFiles, AContainersMessageMayBeCutAnywhere) {
  const OneHost contained{.rule = "[[rule]]\nmatch = '(?P<action>start|done)=(?P<key>\\w+)'"};
  const std::vector<std::string> lines{"00Z stdout F start=abcd", "00.1Z stdout P do",
                                       "00.1Z stdout P ne=ab",    "00.1Z stdout F cd",
                                       "05Z stdout F start=x",    "09Z stdout F done=x"};
  for (size_t cut = 1; cut < lines.size(); ++cut) {
    for (size_t second = cut; second < lines.size(); ++second) {
      Files files{{"0.log.2", ""}, {"0.log.1", ""}, {"0.log", ""}};
      for (size_t line = 0; line < lines.size(); ++line)
        files[(line < cut ? 0 : 1) + (line < second ? 0 : 1)].second +=
            "2026-03-01T09:30:" + lines[line] + "\n";
      const Checked checked = Checked::of_files(contained.config(), files);
      EXPECT_EQ(checked.text(kSecond), "x:possibly_false@1772357405 x:false@1772357406") << cut << second;
      EXPECT_EQ(checked.rules.unmatched, 0U);
    }
  }
  const Files unfinished{{"0.log.1", "2026-03-01T09:30:00Z stdout P start=a"}, {"0.log", ""}};
  EXPECT_EQ(Checked::of_files(contained.config(), unfinished).open_keys, 1U);
}

TEST(EqualStamps, InUnrelatedFilesHaveNoOrder) {
  for (const auto& [one, other] : {std::pair("a.log", "b.log"),
                                   {"b.log", "a.log"},
                                   {"worker.2.log", "worker.1.log"},
                                   {"node.2", "node.1"},
                                   {"app.log.4711", "app.log.4712"},
                                   {"app.log.4711.gz", "app.log.4712.gz"},
                                   {"app.log.8", "app.log.7"},
                                   {"x/a.log.1", "y/a.log"}})
    EXPECT_EQ(OneHost().verdicts({{one, kEndsWithStart}, {other, kBeginsWithDone}}), kDoubtOfA) << one;
  const OneHost with_causes{.property = "causes = [['start', 'done']]"};
  EXPECT_EQ(with_causes.verdicts({{"b.log", kEndsWithStart}, {"a.log", kBeginsWithDone}}), "");
}

TEST(EqualStamps, NorHaveTheyInFilesOfASetThatOverlap) {
  EXPECT_EQ(
      OneHost().verdicts({{"a.log.1", "5 done z\n10 done a\n12 done z"}, {"a.log", "10 start a\n20 done b"}}),
      kDoubtOfA);
}

TEST(EqualStamps, ThatNoPropertyCanSeeNeedNoSecondPass) {
  const Config config = OneHost().config();
  EXPECT_FALSE(Checked(config, {"10 start a\n10 done a", "10 start b\n10 done b"}).has_ties);
  EXPECT_FALSE(Checked(config, {"10 start a", "10 start a\n11 done a"}).has_ties);
  EXPECT_FALSE(Checked(two_hosts(kResponse), {"@10 request", "@10 reply"}).has_ties);
  EXPECT_TRUE(Checked(config, {"10 start a", "10 done a"}).has_ties);
}

TEST(EqualStamps, InAPoolMatterWithinOneInstance) {
  const OneHost pool{.host = "pool = true"};
  EXPECT_EQ(pool.verdicts({{"a", "10 done a on x\n20 done b"}, {"b", "10 start a on x"}}), kDoubtOfA);
  EXPECT_EQ(
      pool.verdicts({{"a", "10 done a on x\n10 start a on y\n20 done b on x"}, {"b", "20 start b on x"}}),
      kDoubtOfA);
}

TEST(EqualStamps, ASecondPassRepeatsNoVerdictAndNoCount) {
  std::string early;
  for (int key = 0; key < 3000; ++key) early += fmt::format("{} start k{}\n", key, key);
  const Checked checked(OneHost().config(), {early + "5000 done a\n6000 done b", "5000 start a"});
  std::map<VerdictKind, int> kinds;
  for (const Verdict& verdict : checked.verdicts) ++kinds[verdict.kind];
  EXPECT_EQ(kinds, (std::map<VerdictKind, int>{{VerdictKind::kPossiblyFalse, 3001},
                                               {VerdictKind::kFalse, 3000},
                                               {VerdictKind::kInconclusive, 1}}));
  EXPECT_EQ(checked.rules.matched[0], 3003U);
}

TEST(EqualStamps, AHeartbeatDoesNotCloseTheStampOfAnotherFile) {
  const std::string heartbeat = R"({"host": "api", "time": 10})";
  const std::string events = "@10 request\n@100 cancel";
  EXPECT_EQ(Checked(two_hosts(kResponse), {heartbeat, events}).text(), "possibly_false@39 false@41");
  EXPECT_EQ(Checked(two_hosts(kResponse), {events, heartbeat}).text(), "possibly_false@39 false@41");
}

TEST(EqualStamps, AnEffectAboveItsCauseNamesTheKeyThatFreesIt) {
  OneHost host{.property = "causes = [['start', 'done']]"};
  const Files swapped{{"f", "10 done a\n10 start a\n20 done b"}};
  EXPECT_THAT(host.told(swapped),
              AllOf(HasSubstr("f:1: \"done\" stands above its cause"), HasSubstr("ordered = false")));
  EXPECT_EQ(host.told({{"f", "9 start a\n10 done a\n10 start a\n10 done a"}}), "");
  host.host = "ordered = false";
  EXPECT_EQ(host.verdicts(swapped) + host.told(swapped), "");
}

// Wherever one record is cut, the parts as a rotated set give what the whole gives.
TEST(RotatedFiles, GiveWhatTheirConcatenationGives) {
  const Config config = OneHost().config();
  Random random(1);
  for (int sample = 0; sample < 40; ++sample) {
    Files parts{{"a.log.3", ""}, {"a.log.2.gz", ""}, {"a.log.1", ""}, {"a.log", ""}};
    std::string whole;
    size_t part = 0;
    for (int64_t line = 0, stamp = 0; line < 24; ++line, stamp += random.between(0, 4) / 3 * 2) {
      const std::string text =
          fmt::format("{} {} k{}\n", stamp, random.below(2) == 0 ? "start" : "done", random.below(2));
      if (part < 3 && random.below(6) == 0) ++part;
      parts[part].second += text;
      whole += text;
    }
    std::swap(parts[random.below(4)], parts[random.below(4)]);
    ASSERT_EQ(Checked::of_files(config, parts).text(), Checked(config, {whole}).text()) << whole;
  }
}

TEST(NewestFirst, IsReadBackwardsWithItsEqualStamps) {
  const Files exported{{"f", "19 done b\n19 start b\n10 done a\n10 start a"}};
  EXPECT_EQ(OneHost().verdicts(exported), "");
  EXPECT_THAT(OneHost().told(exported), HasSubstr("read f backwards"));
  const Files longer{{"f", "40 done c\n30 done b\n30 start b\n20 start c\n10 done a\n10 start a"}};
  EXPECT_EQ(OneHost().verdicts(longer, {false, {}, kMinute}), "c false 1970-01-01T00:00:21.001Z");
  EXPECT_THAT(OneHost().refusal(exported, {false, {}, 9 * kSecond}), HasSubstr("seems to be reversed"));
  EXPECT_THAT(OneHost().refusal({{"f", "10 start a\n10 done a\n9.999 start b"}}),
              HasSubstr("f:3: the stamp"));
}

TEST(NewestFirst, AShortFileRunsAsTheOthersDo) {
  const std::string exported = "19 done b\n19 start b\n15 done c\n15 start c";
  for (const char* name : {"e.log.1", "page2.log"}) {
    EXPECT_EQ(OneHost().verdicts({{"e.log", exported}, {name, "3 done a\n3 start a"}}), "") << name;
    EXPECT_EQ(OneHost().verdicts({{"e.log", exported}, {name, "3 done a\n3 start a\n2.5 start d\n"}}),
              "d false 1970-01-01T00:00:03.501Z");
  }
  EXPECT_EQ(OneHost().verdicts({{"e.log", exported}, {"other.log", "3 start a\n3 done a"}}), "");
}

TEST(NewestFirst, IsNotTakenForBlocksInFallingOrder) {
  std::string blocks;
  for (int block = 100; block > 0; --block) {
    blocks += fmt::format("{0}0 start k{0}\n{0}0 done k{0}\n", block);
    if (block < 99 && block % 32 == 1) {
      EXPECT_EQ(OneHost().verdicts({{"f", blocks}}, {false, {}, kHour}), "");
      EXPECT_THAT(OneHost().refusal({{"f", blocks}}), HasSubstr("joined from blocks"));
    }
  }
  EXPECT_EQ(OneHost().verdicts({{"f", "20 start b\n20 done b\n10 start a\n10 done a"}}, {false, {}, kHour}),
            "");
}

TEST(NewestFirst, ShowsFromHostToHost) {
  const OneHost two{.host = "[[host]]\nname = 'b'\nskew = '1ms'\nactions = ['start', 'done']"};
  const std::string top = "time,host,action,key\n9,api,done,d\n";
  EXPECT_EQ(two.verdicts({{"f", top + "9,api,start,d\n3,b,done,a\n3,b,start,a"}}), "");
  EXPECT_THAT(two.told({{"f", top + "3,b,done,a\n3,b,start,a"}}), HasSubstr("may run newest first"));
  EXPECT_EQ(two.told({{"f", top + "3,b,start,a\n3,b,done,a"}}), "");
}

TEST(NewestFirst, ShowsThroughTheSortingOfALogWithDurations) {
  const OneHost timed{.rule = R"([[rule]]
match = '^(?P<time>\d+) served (?P<key>\w+) in (?P<duration>\S+)'
start = "start"
end = "done")"};
  EXPECT_EQ(
      timed.verdicts(
          {{"f", "50 served d in 0s\n40 served c in 25s\n30 done b\n30 start b\n10 done a\n10 start a"}}),
      "c false 1970-01-01T00:00:16.001Z");
  EXPECT_THAT(timed.told({{"f", "2000000000 served d in 1s\n\n5 done a"}}), HasSubstr("at f:3"));
}

TEST(LinesOutOfOrder, AreSortedWithinTheHostsLateness) {
  const OneHost late{.host = "lateness = '2s'"};
  EXPECT_EQ(late.verdicts({{"f", "10.010 start a\n10.008 start b\n10.5 done a\n12 done b"}}),
            "b false 1970-01-01T00:00:11.009Z");
  EXPECT_THAT(late.refusal({{"f", "9 start a\n13 done a\n10 start b"}}),
              AllOf(HasSubstr("more than the 2s"), HasSubstr("`lateness`")));
  Random random(1);
  std::vector<std::pair<int64_t, std::string>> lines;
  for (int64_t line = 0; line < 500; ++line) {
    const int64_t stamp = line / 4 + random.between(0, 2);
    lines.emplace_back(
        stamp, fmt::format("{} {} k{}\n", stamp, random.below(2) == 0 ? "start" : "done", random.below(3)));
  }
  const auto result = [&](const OneHost& host) {
    std::string text;
    for (const auto& line : lines) text += line.second;
    return Checked(host.config(), {text}).text();
  };
  const std::string as_written = result(late);
  std::stable_sort(lines.begin(), lines.end(),
                   [](const auto& a, const auto& b) { return a.first < b.first; });
  EXPECT_EQ(as_written, result({}));
  EXPECT_THAT(as_written, HasSubstr(":false"));
}

TEST(MissingYears, RunOnThroughARotatedSet) {
  const OneHost syslog{.rule = "time_format = '%b %e %T'\nyear = 2023"};
  EXPECT_EQ(syslog.verdicts({{"syslog.1", "Oct 20 10:00:00 done a\nDec 31 23:59:58 start c"},
                             {"syslog", "Jan  1 00:00:30 done c"}}),
            "c false 2023-12-31T23:59:59.001Z");
  EXPECT_EQ(syslog.verdicts({{"syslog.2", "Oct 20 10:00:00 done a"},
                             {"syslog.1", "Jan 20 10:00:00 done a"},
                             {"syslog", "Feb 29 10:00:00 start c\nMar  1 10:00:00 done c"}}),
            "c false 2024-02-29T10:00:01.001Z");
}

TEST(MissingYears, AreThoseThatJoinTheFilesUp) {
  const OneHost syslog{.rule = "time_format = '%b %e %T'\nyear = 2025"};
  const Files at_new_year{{"b", "Dec 31 23:59:59.9 start c"},
                          {"a", "Jan  1 00:00:00.1 done c\nJan  2 00:00:00 done z"}};
  EXPECT_EQ(syslog.verdicts(at_new_year), "");
  EXPECT_THAT(syslog.told(at_new_year), HasSubstr("a is taken to begin at 2026-01-01T00:00:00.100Z"));
  EXPECT_EQ(syslog.verdicts({{"a",
                              "Jan 10 00:00:00 done z\nJun 10 00:00:00 done z\nNov 20 00:00:00.5 done c\nDec "
                              "20 00:00:00 done z"},
                             {"b", "Nov 20 00:00:00 start c"}}),
            "");
  EXPECT_EQ(
      syslog.verdicts({{"a", "Dec 31 23:59:59.9 start c"},
                       {"b", "time,action,key\n2025-01-01T00:00:00Z,done,c\n2025-01-02T00:00:00Z,done,z"}}),
      "");
}

TEST(MissingDates, RunOnPastMidnightAndFromFileToFile) {
  const OneHost dated{.rule = "time_format = '%T'\ndate = '2026-03-01'"};
  EXPECT_EQ(dated.verdicts({{"f", "23:59:59.5 start a\n00:00:02 done a"}}),
            "a false 2026-03-02T00:00:00.501Z");
  EXPECT_EQ(dated.verdicts({{"f.log.1", "09:00:00 done z\n17:00:00 done z"},
                            {"f.log", "09:00:00 start a\n09:00:05 done a"}}),
            "a false 2026-03-02T09:00:01.001Z");
  EXPECT_EQ(dated.verdicts({{"b", "23:59:59.9 start a"}, {"a", "00:00:00.1 done a\n00:01:00 done z"}}), "");
}

TEST(MissingYears, DoNotPushApartFilesThatCountUpwardsOrRanTogether) {
  const OneHost syslog{.rule = "time_format = '%b %e %T'\nyear = 2025"};
  const Files upwards{{"a.log.1", "Sep  1 00:00:00 done z"},
                      {"a.log.2", "Nov 20 00:00:00 done z\nDec 31 23:59:59 start c"},
                      {"a.log", "Dec 31 23:59:59 done c\nJan  2 00:00:00 done z"}};
  EXPECT_EQ(syslog.verdicts(upwards), "");
  const auto together = [](const std::string& end) {
    return Files{{"w.log", "Jan 10 00:00:00 start a\n" + end + " 00:00:00 start b"},
                 {"w.1.log", "Jan 10 00:00:00.5 done a\n" + end + " 00:00:00.5 done b"}};
  };
  EXPECT_EQ(syslog.verdicts(together("Jun 10")), "");
  EXPECT_THAT(syslog.told(together("Jun 10")), HasSubstr("written at the same time;"));
  EXPECT_THAT(syslog.refusal(together("Oct 10")), HasSubstr("have no year in their stamps"));
  const Files at_new_year{{"a.log.1", "Dec 20 00:00:00 start c"}, {"a.log.2", "Jan  5 00:00:00 done c"}};
  EXPECT_EQ(syslog.verdicts(at_new_year), "c false 2025-12-20T00:00:01.001Z");
  EXPECT_THAT(syslog.told(at_new_year), HasSubstr("a.log.2 is taken to begin at 2026-01-05"));
}

TEST(MissingDates, DoNotPushApartFilesThatCountUpwardsOrRanTogether) {
  const OneHost timed{.rule = "time_format = '%T'"};
  EXPECT_EQ(timed.verdicts({{"a.log.1", "09:00:00 done z\n10:00:00 start a"},
                            {"a.log.2", "10:00:00 done a\n11:00:00 start b"},
                            {"a.log", "11:00:00 done b\n12:00:00 done z"}}),
            "");
  const auto together = [](const char* one, const char* other) {
    return Files{{one, "09:00:00 start a\n09:30:00 start b"},
                 {other, "09:00:00.5 done a\n09:30:00.5 done b"}};
  };
  EXPECT_EQ(timed.verdicts(together("a.log.4711", "a.log.4712")), "");
  EXPECT_EQ(timed.verdicts(together("a-20260301-1.log", "a-20260301-2.log")), "");
  EXPECT_EQ(timed.verdicts(together("a.1.log", "a.log")), "");
  EXPECT_THAT(timed.refusal(together("a.log.1", "a.log")), HasSubstr("have no date in their stamps"));
  EXPECT_THAT(timed.told(together("a-20260301.log", "a-20260302.log")),
              HasSubstr("a-20260302.log is taken to begin at 1970-01-02"));
}

TEST(MissingDates, DailyFilesKeepTheOrderOfTheirNumbers) {
  const OneHost timed{.rule = "time_format = '%T'"};
  const Files daily{{"a.log.2", "08:00:00 done x\n17:00:00 done x"},
                    {"a.log.1", "11:00:00 start a\n18:00:00 done y"},
                    {"a.log", "09:00:00 done z\n11:00:00 done a"}};
  EXPECT_EQ(timed.verdicts(daily), "a false 1970-01-02T11:00:01.001Z");
  EXPECT_EQ(timed.verdicts({{"a.log.1", "09:00:00 done x\n17:00:00 start a"},
                            {"a.log", "06:00:00 done a\n08:00:00 done x"}}),
            "a false 1970-01-01T17:00:01.001Z");
  EXPECT_THAT(timed.told(daily), AllOf(HasSubstr("a.log is taken to begin at 1970-01-03"),
                                       HasSubstr("written one after another")));
}

TEST(RepeatedHours, MayBeCutAnywhereByARotation) {
  const OneHost paris{.top = "time_zone = 'Europe/Paris'"};
  const std::vector<std::string> night{"01:00:00 done z",   "02:30:00 start a", "02:59:59.9 start c",
                                       "02:00:00.1 done c", "02:20:00 start b", "02:30:00 done a",
                                       "04:00:00 done z"};
  for (size_t cut = 1; cut < night.size(); ++cut) {
    Files files{{"a.log.1", ""}, {"a.log", ""}};
    for (size_t line = 0; line < night.size(); ++line)
      files[line < cut ? 0 : 1].second += "2026-10-25 " + night[line] + "\n";
    EXPECT_EQ(paris.verdicts(files), "a false 2026-10-25T00:30:01.001Z, b false 2026-10-25T01:20:01.001Z")
        << cut;
  }
}

TEST(RepeatedHours, AreToldApartByTheStepBack) {
  const OneHost paris{.top = "time_zone = 'Europe/Paris'"};
  const auto log = [](const std::vector<std::string>& lines) {
    return Files{{"f", "2026-10-25 " + absl::StrJoin(lines, "\n2026-10-25 ")}};
  };
  EXPECT_EQ(paris.verdicts(log({"02:59:59 start a", "02:00:01 done a"})), "a false 2026-10-25T01:00:00.001Z");
  std::vector<std::string> night{"01:00:00 done z",  "02:40:00 start a",   "02:40:00 done a",
                                 "02:20:00 start b", "02:59:59.9 start c", "03:00:00 done c",
                                 "06:00:00 done z",  "07:00:00 done z"};
  EXPECT_EQ(paris.verdicts(log(night)), "b false 2026-10-25T01:20:01.001Z");
  std::reverse(night.begin(), night.end());
  EXPECT_EQ(paris.verdicts(log(night)), "b false 2026-10-25T01:20:01.001Z");
  EXPECT_THAT(paris.refusal(log({"01:00:00 done z", "02:59:59.9 start c", "03:00:00 done c"})),
              HasSubstr("f:2: this local time occurs twice"));
  EXPECT_EQ(paris.verdicts(log({"00:59:59Z start a", "00:59:59.5Z done a", "05:00:00 done z"})), "");
}

TEST(Units, ARuleHasItsOwnAndOneOutOfRangeIsWorkedOut) {
  const Files micros{{"f", "1772357400100000 start a\n1772357402000000 done a"}};
  const OneHost own{.top = "time_unit = 'ms'", .rule = "time_unit = 'us'"};
  const OneHost inferred{.top = "time_unit = 'ms'"};
  EXPECT_EQ(own.verdicts(micros) + own.told(micros), "a false 2026-03-01T09:30:01.101Z");
  EXPECT_EQ(inferred.verdicts(micros), own.verdicts(micros));
  EXPECT_THAT(inferred.told(micros), HasSubstr("were read as us"));
  EXPECT_THAT(inferred.refusal({{"f", "20260301093000 start a"}}), HasSubstr("out of range"));
}

TEST(Units, TimesInAnUnlikelyDecadeDrawAWarning) {
  const OneHost millis{.top = "time_unit = 'ms'"};
  EXPECT_THAT(millis.told({{"f", "1772357400 start a\n1772357405 done a"}}),
              HasSubstr("if they begin at 2026-03-01T09:30:00Z, set time_unit = \"s\""));
  EXPECT_THAT(OneHost().told({{"f", "time,action,key\n46082.395833,start,a\n46082.4375,done,a"}}),
              HasSubstr("a spreadsheet's days, from 2026-03-01"));
  EXPECT_THAT(OneHost{.top = "time_unit = 'ns'"}.told({{"f", "20260301093000127 start a"}}),
              HasSubstr("spells a date"));
  EXPECT_THAT(
      millis.told({{"f", "5 start a"}, {"g", "2026-03-01T09:30:00Z done a"}}),
      HasSubstr("g:1: the time 2026-03-01T09:30:00Z lies 56 years from 1970-01-01T00:00:00.005Z at f:1"));
  EXPECT_EQ(millis.told({{"f", "0 start a\n1772357405 done a"}}), "");
  EXPECT_EQ(millis.told({{"f", "1772357400000 start a"}}), "");
}

TEST(Holes, OnlyOneInTheMiddleOfAFileDrawsAWarning) {
  const std::string hole(4096, '\0');
  EXPECT_EQ(OneHost().verdicts({{"f", hole + "10 start a\n15 done a"}}), "a false 1970-01-01T00:00:11.001Z");
  EXPECT_EQ(OneHost().told({{"f", hole + "10 start a\n15 done a"}}), "");
  EXPECT_THAT(OneHost().told({{"f", "10 start a\n" + hole + "15 done a"}}), HasSubstr("f: NUL bytes"));
}

}  // namespace
}  // namespace skewmon::internal
