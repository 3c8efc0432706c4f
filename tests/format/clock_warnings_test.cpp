// What `validate` says when a file asks more than its clocks can tell.
#include <gmock/gmock.h>

#include "config/config.h"
#include "support/refusal.h"

namespace skewmon::internal {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

constexpr const char* kDrift = "drift = \"500ppm\"\n";
constexpr const char* kRoundTrip = R"(alphabet = ["answer", "done"]
causes = [["send", "recv"], ["answer", "done"]]
)";

// `host_keys` go to the client and the server.
std::vector<std::string> warnings_for(const std::string& host_keys, const std::string& property) {
  const auto host = [&](const std::string& name, const std::string& actions) {
    return "[[host]]\nname = \"" + name + "\"\nskew = \"5ms\"\nactions = " + actions + "\n" + host_keys;
  };
  return parse_config(host("client", R"(["send", "done"])") + host("server", R"(["recv", "answer"])") +
                          "[[host]]\nname = \"log\"\nskew = \"5ms\"\nactions = [\"note\"]\n" +
                          "[[property]]\nname = \"p\"\nper_key = true\n" + property,
                      "f")
      .warnings();
}

std::string after_send(const std::string& response, const std::string& within,
                       const std::string& pattern = "response") {
  return "pattern = \"" + pattern + "\"\ntrigger = \"send\"\nresponse = \"" + response + "\"\nwithin = \"" +
         within + "\"\n";
}

TEST(ClockWarnings, OneClockNeedsDrift) {
  EXPECT_THAT(
      warnings_for("", after_send("done", "9ms")),
      ElementsAre(AllOf(testing::StartsWith("f:19: "), HasSubstr("10ms of doubt about the bound of 9ms"),
                        HasSubstr("give it `drift` and `jitter`"))));
  EXPECT_THAT(warnings_for("", after_send("done", "9ms", "precedence")), ElementsAre(HasSubstr("`drift`")));
  EXPECT_THAT(warnings_for("", after_send("done", "10ms")), IsEmpty());
  EXPECT_THAT(warnings_for(kDrift, after_send("done", "1ms")), IsEmpty());
  EXPECT_THAT(warnings_for(kDrift + std::string("jitter = \"2ms\"\n"), after_send("done", "1ms")),
              ElementsAre(HasSubstr("lower the `jitter`")));
}

TEST(ClockWarnings, TwoClocksNeedARoundTripOrOwnSkews) {
  const std::string arrival = after_send("recv", "5ms");
  const auto names_both = ElementsAre(AllOf(HasSubstr("round trip"), HasSubstr("`skew_from`")));
  EXPECT_THAT(warnings_for("", arrival), names_both);
  EXPECT_THAT(warnings_for(kDrift, arrival), names_both);
  EXPECT_THAT(warnings_for("", arrival + kRoundTrip), names_both);
  EXPECT_THAT(warnings_for(kDrift, arrival + kRoundTrip + "lookahead = \"1s\""), IsEmpty());
  EXPECT_THAT(warnings_for("skew_from = \"events\"\n", arrival), IsEmpty());
  EXPECT_THAT(warnings_for("", after_send("note", "5ms")),
              ElementsAre(AllOf(Not(HasSubstr("round trip")), HasSubstr("`skew_from`"))));
}

TEST(ClockWarnings, ASmallLowerBoundCanStillBeMet) {
  EXPECT_THAT(warnings_for("", after_send("recv", "1s") + "at_least = \"1ms\""), IsEmpty());
  EXPECT_THAT(warnings_for("", "pattern = \"separation\"\naction = \"send\"\nat_least = \"1ms\""), IsEmpty());
}

TEST(ClockWarnings, KeysWithNoEffectAreNamed) {
  const std::string easy = after_send("recv", "1s");
  EXPECT_THAT(warnings_for("", easy + "lookahead = \"1s\""), ElementsAre(HasSubstr("`lookahead` delays")));
  const std::string jitter = "jitter = \"1ms\"\n";
  EXPECT_THAT(warnings_for(jitter, easy),
              ElementsAre(HasSubstr("`jitter` has no effect on host \"client\""), HasSubstr("\"server\"")));
  for (const char* use : {kDrift, "ordered = false\n", "skew_from = \"chrony\"\n"})
    EXPECT_THAT(warnings_for(jitter + use, easy), IsEmpty()) << use;
}

TEST(ClockWarnings, ChronyIsRefusedWhereItCannotApply) {
  const auto refusal = [](const char* keys) {
    return refusal_of([&] { warnings_for(keys, after_send("recv", "1s")); });
  };
  EXPECT_THAT(refusal("pool = true\nskew_from = \"chrony\"\n"), AllOf(HasSubstr("f:6: "), HasSubstr("pool")));
  EXPECT_THAT(refusal("chrony_port = 1323\n"), HasSubstr("needs skew_from"));
}

}  // namespace
}  // namespace skewmon::internal
