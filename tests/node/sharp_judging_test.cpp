// What daemons make of drift and lookahead, across restarts and gaps.
#include "node/daemons.h"

namespace skewmon::internal {
namespace {

using testing::ElementsAre;

class SharpDaemons : public Daemons {
 protected:
  // Both events of a request are api's, whose skew is above the bound.
  static Config config(const std::string& clock, const std::string& more = {}) {
    return parse_config("[[host]]\nname = \"api\"\nskew = \"2s\"\nactions = [\"request\", \"reply\"]\n" +
                            clock +
                            "[[host]]\nname = \"worker\"\nskew = \"1ms\"\nactions = [\"other\"]\n"
                            "[[property]]\nname = \"p\"\nper_key = true\npattern = \"response\"\n"
                            "trigger = \"request\"\nresponse = \"reply\"\nwithin = \"1s\"\n" +
                            more,
                        "f.toml");
  }
  static constexpr const char* kDrift = "drift = \"1%\"\njitter = \"1ms\"\n";

  void request_with(const char* key, const std::function<void()>& meanwhile) {
    pass(5 * kSecond);
    EXPECT_EQ(emit(kApi, "request", key), "accepted");
    pass(300 * kMillisecond);
    meanwhile();
    EXPECT_EQ(emit(kApi, "reply", key), "accepted");
    pass(10 * kSecond);
  }
  // Each definitive verdict, with the kinds of its caveats.
  std::vector<std::string> outcomes(HostId host) {
    std::vector<std::string> lines;
    for (const v1::Entry& entry : cluster().entries(host)) {
      if (entry.verdict().kind() < v1::Verdict::KIND_TRUE) continue;
      std::string& line =
          lines.emplace_back(entry.verdict().key() + " " + std::string(name_of(entry.verdict().kind())));
      for (const v1::Caveat& caveat : entry.verdict().caveats()) line += " " + caveat.kind();
    }
    return lines;
  }
};

TEST_F(SharpDaemons, DriftDecidesWhatTheSkewCannotAlsoAcrossAMonitorsCrash) {
  begin(config(kDrift));
  request_with("quick", [&] { restart(kWorker, 100 * kMillisecond); });
  request_with("late", [&] { pass(800 * kMillisecond); });
  for (const HostId host : {kApi, kWorker}) EXPECT_THAT(outcomes(host), ElementsAre("late false"));
}

TEST_F(SharpDaemons, DriftDoesNotHoldAcrossAStepOfTheClock) {
  begin(config(kDrift));
  request_with("stepped", [&] {
    cluster()[kApi].clock_offset = 900 * kMillisecond;
    pass(300 * kMillisecond);
  });
  request_with("later", [] {});
  for (const HostId host : {kApi, kWorker})
    EXPECT_THAT(outcomes(host), ElementsAre("stepped inconclusive clock"));
}

TEST_F(SharpDaemons, DriftDoesNotHoldAcrossALostDirectory) {
  begin(config(kDrift));
  request_with("lost", [&] {
    cluster().crash(kApi);
    cluster().lose_journal(kApi);
    cluster().start(kApi);
    pass(200 * kMillisecond);
  });
  EXPECT_THAT(outcomes(kWorker), ElementsAre("lost inconclusive reset"));
}

TEST_F(SharpDaemons, ALookaheadIsEditedWithRunsOpenAndIsNoBacklog) {
  begin(config(kDrift));
  request_with("late", [&] {
    for (const HostId host : {kApi, kWorker}) reload(host, config(kDrift, "lookahead = \"3s\"\n"));
    pass(800 * kMillisecond);
  });
  for (const HostId host : {kApi, kWorker}) {
    EXPECT_THAT(outcomes(host), ElementsAre("late false"));
    EXPECT_THAT(notices(host), testing::Not(testing::Contains("started:p")));
    const v1::Status::Property property = status(host).properties(0);
    EXPECT_EQ(property.behind_ns(), 0);
    EXPECT_EQ(Instant{property.frontier_ns()},
              Instant{status(host).hosts(kApi).watermark_ns()} - 5 * kSecond);
  }
}

}  // namespace
}  // namespace skewmon::internal
