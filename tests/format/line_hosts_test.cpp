#include <gmock/gmock.h>

#include "format/read_log.h"
#include "support/refusal.h"

namespace skewmon::internal {
namespace {

using testing::HasSubstr;

std::string web_hosts(const std::string& of_web1 = {}, const std::string& of_rest = {}) {
  const std::string common = "skew = '1ms'\nactions = ['up', 'down']\n";
  return "[[host]]\nname = 'web1'\n" + common + of_web1 + "\n[[host]]\nname = 'rest'\npool = true\n" +
         common + of_rest + "\n[[rule]]\nfields = { time = 't', action = 'a', host = 'h', instance = 'i' }\n";
}

// The same event in each format, which must agree. `host` may be empty.
std::string placed(const std::string& toml, const std::string& host, const std::string& path = "in.log") {
  std::vector<std::string> outcomes;
  for (const std::string& text : {"t=1 a=up h=" + host, "time,action,host\n1,up," + host,
                                  R"({"time":1,"action":"up","host":")" + host + "\"}"}) {
    const std::string rules_if_log = text[1] == '=' ? toml : toml.substr(0, toml.find("[[rule]]"));
    std::string records;
    const std::string refusal = refusal_of([&] { records = ReadLog(rules_if_log, text, path).records; });
    outcomes.push_back(records.empty() ? refusal.substr(refusal.find(' ') + 1) : records);
  }
  EXPECT_THAT(outcomes, testing::Each(outcomes[0]));
  return outcomes[0];
}

TEST(LineHosts, AnAliasNamesAHostOrAMachineOfAPool) {
  const std::string toml = web_hosts("aliases = ['10.0.0.1', 'front-*']", "aliases = ['*', 'front-x?']");
  for (const char* name : {"web1", "10.0.0.1", "FRONT-7", "web1.example.net", "WEB1.example.net."})
    EXPECT_EQ(placed(toml, name), "web1/up@1s") << name;
  EXPECT_EQ(placed(toml, "printer"), "rest/up#printer@1s");
  EXPECT_EQ(placed(toml, "front-x1"), "rest/up#front-x1@1s");
  EXPECT_EQ(placed(toml, "rest"), "rest/up@1s");
  EXPECT_EQ(ReadLog(toml, "t=1 a=up h=m1 i=7\nt=2 a=up h=rest i=7").records, "rest/up#m1/7@1s rest/up#7@2s");
}

TEST(LineHosts, ANameThatIsUnknownOrAmbiguousIsRefused) {
  EXPECT_THAT(placed(web_hosts(), "printer"), HasSubstr("`aliases`"));
  EXPECT_THAT(placed(web_hosts("aliases = ['a*']", "aliases = ['*z']"), "az"), HasSubstr("narrow one"));
  const std::string two_domains = "t=1 a=up h=web1.prod.net\nt=2 a=up h=web1.test.net";
  EXPECT_THAT(refusal_of([&] { ReadLog(web_hosts(), two_domains); }),
              HasSubstr(R"(in.log:2: both "web1.prod.net" and "web1.test.net")"));
  EXPECT_EQ(ReadLog(web_hosts("aliases = ['web1.*']"), two_domains).records, "web1/up@1s web1/up@2s");
  EXPECT_THAT(refusal_of([] { parse_config(web_hosts("aliases = ['rest']"), "f.toml"); }),
              HasSubstr("f.toml:5: the alias \"rest\" is the name of another host"));
  EXPECT_THAT(refusal_of([] { parse_config(web_hosts("files = ['a']", "files = ['a']"), "f.toml"); }),
              HasSubstr("among its `files` too"));
}

TEST(LineHosts, AFileIsTiedToAHost) {
  const std::string toml =
      web_hosts("files = ['front/*.log', 'access.log']", "files = ['pod-*.log', 'all.log*']");
  for (const char* path :
       {"/var/front/a.log", "front/rest.log.1", "./access.log.2.gz", "x/access.log-20260301.zst"})
    EXPECT_EQ(placed(toml, "", path), "web1/up@1s") << path;
  EXPECT_EQ(placed(toml, "", "logs/pod-7.log.1"), "rest/up#logs/pod-7.log@1s");
  EXPECT_EQ(placed(toml, "", "all.log"), "rest/up@1s");
  EXPECT_EQ(placed(toml, "rest", "access.log"), "rest/up@1s");
  EXPECT_THAT(placed(toml, "", "storefront/a.log"), HasSubstr("list the file in a host's `files`"));
}

TEST(LineHosts, ARuleOfOneHostIsNotAppliedToTheFileOfAnother) {
  const std::string toml = web_hosts("files = ['a.log']") + R"([[rule]]
host = "rest"
action = "down"
match = '(?P<time>\d) stop'
[[rule]]
match = '(?P<time>\d)')";
  const ReadLog read(toml, "1 stop", "a.log");
  EXPECT_EQ(read.records, "web1@1s");
  EXPECT_THAT(read.warnings, HasSubstr(R"(rule "down" is of host "rest")"));
}

TEST(LineHosts, AFileNamedAfterAHostIsThatHosts) {
  for (const char* path : {"web1", "web1.log", "logs/web1.log.2.gz", "web1.example.net.log-20260301",
                           "web1-2026-03-01.0.log", "web1/app.log"})
    EXPECT_EQ(placed(web_hosts(), "", path), "web1/up@1s") << path;
  for (const char* path : {"web1-2.log", "web12.log", "rest/web1.log"})
    EXPECT_THAT(placed(web_hosts(), "", path), HasSubstr("several hosts declare")) << path;
}

}  // namespace
}  // namespace skewmon::internal
