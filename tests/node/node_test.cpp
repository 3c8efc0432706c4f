// What a daemon says when an assumption breaks, on a simulated clock.
#include <absl/strings/str_replace.h>
#include <gmock/gmock.h>

#include "base/version.h"
#include "format/messages.h"
#include "support/checked.h"
#include "support/refusal.h"
#include "support/virtual_cluster.h"

namespace skewmon::internal {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr HostId kApi = 0;
constexpr HostId kWorker = 1;
constexpr const char* kLocalProperty = R"([[property]]
name = "local"
pattern = "absence"
trigger = "request"
forbidden = "cancel"
within = "1s"
)";

Config live_config(const std::string& more = {}, const char* from = "", const char* to = "") {
  const std::string text = kTwoHosts + std::string(kResponse) + "per_key = true\n" + more;
  return parse_config(absl::StrReplaceAll(text, {{"origin = 0", ""}, {from, to}}), "f.toml");
}

class Daemons : public testing::Test {
 protected:
  void begin(const Config& config) {
    cluster_ = std::make_unique<VirtualCluster>(config, false);
    cluster().start_all();
    pass(kSecond);
  }
  VirtualCluster& cluster() { return *cluster_; }
  void pass(Duration duration) { cluster().run_for(duration); }
  void set_link(bool is_up) {
    cluster().set_network([is_up](HostId, HostId) { return std::vector(is_up ? 1 : 0, 100 * kMicrosecond); });
  }
  void restart(HostId host, Duration down) {
    cluster().crash(host);
    pass(down);
    cluster().start(host);
  }
  void reload(HostId host, const Config& config) {
    cluster().with_node(host, [&](Node& node) {
      node.check_reload(config);
      node.reload(config);
    });
  }

  // Returns the reason for a refusal, or "accepted".
  std::string emit(HostId host, const char* action, const std::string& key, Duration age = {},
                   std::optional<Instant> stamp = {}, int copies = 1) {
    v1::Request request;
    request.set_version(kProtocolVersion);
    request.mutable_push()->set_sent_monotonic_ns((cluster().elapsed() - age).ns);
    for (int copy = 0; copy < copies; ++copy) {
      v1::Event& event = *request.mutable_push()->add_events();
      event.set_action(action);
      event.set_key(key);
      if (stamp) event.set_stamp_ns(stamp->ns);
    }
    std::string outcome = "no reply";
    cluster().request(host, request, [&](const v1::Reply& reply) {
      outcome =
          reply.push_result().refusals().empty() ? "accepted" : reply.push_result().refusals(0).reason();
    });
    pass(kMillisecond);
    return outcome;
  }

  // Each `false`, as its key or property, then "kind:host" for each caveat.
  std::vector<std::string> alarms(HostId host) {
    std::vector<std::string> lines;
    for (const v1::Entry& entry : cluster().entries(host)) {
      if (entry.verdict().kind() != v1::Verdict::KIND_FALSE) continue;
      std::string& line = lines.emplace_back(entry.verdict().key().empty() ? entry.verdict().property()
                                                                           : entry.verdict().key());
      for (const v1::Caveat& caveat : entry.verdict().caveats())
        line += " " + caveat.kind() + ":" + caveat.host();
    }
    return lines;
  }
  std::vector<std::string> notices(HostId host) {
    std::vector<std::string> lines;
    for (const v1::Entry& entry : cluster().entries(host)) {
      if (entry.has_notice())
        lines.push_back(entry.notice().kind() + ":" + entry.notice().host() + entry.notice().property());
    }
    return lines;
  }
  v1::Status status(HostId host) { return cluster()[host].node->status(); }

 private:
  std::unique_ptr<VirtualCluster> cluster_;
};

TEST_F(Daemons, AMissedDeadlineIsReportedWithoutWaitingForAHeartbeat) {
  begin(live_config());
  emit(kApi, "request", "k");
  pass(30 * kMillisecond);
  EXPECT_THAT(alarms(kWorker), IsEmpty());
  pass(3 * kMillisecond);
  EXPECT_THAT(alarms(kWorker), ElementsAre("k"));
  EXPECT_THAT(notices(kWorker), IsEmpty());
}

TEST_F(Daemons, OnlyVerdictsThatAnOutageCouldHaveChangedCarryItsCaveat) {
  begin(live_config());
  cluster().crash(kWorker);
  emit(kApi, "request", "during");
  restart(kWorker, kSecond);
  pass(kSecond);
  emit(kApi, "request", "after");
  pass(kSecond);
  EXPECT_THAT(alarms(kApi), ElementsAre("during down:worker", "after"));
  EXPECT_EQ(alarms(kWorker), alarms(kApi));
}

TEST_F(Daemons, ARestartKeepsEveryWatermarkThatWasSent) {
  begin(live_config());
  emit(kApi, "request", "k");
  pass(kMillisecond);
  pass(30 * kMillisecond);
  const Instant promised{status(kApi).hosts(kWorker).watermark_ns()};
  restart(kWorker, {});
  EXPECT_EQ(emit(kWorker, "reply", "k", cluster().now(kWorker).wall - promised), "accepted");
  pass(kSecond);
  EXPECT_EQ(status(kApi).properties(0).events(), 2U);
  EXPECT_THAT(notices(kApi), testing::Not(Contains("reset:worker")));
}

TEST_F(Daemons, AHostThatStartsLateIsNamedToo) {
  begin(live_config());
  for (const HostId host : {kApi, kWorker}) cluster().lose_journal(host);
  cluster().start(kApi);
  pass(kSecond);
  emit(kApi, "request", "early");
  restart(kWorker, 100 * kMillisecond);
  pass(kSecond);
  EXPECT_THAT(alarms(kApi), ElementsAre("early down:worker"));
}

constexpr const char* kPrecedence = R"([[property]]
name = "asked"
per_key = true
pattern = "precedence"
trigger = "request"
response = "reply"
within = "10s"
)";

TEST_F(Daemons, AnAlarmThatAnEventBeforeAHostsFirstStartCouldExcuseIsMarked) {
  begin(live_config(kPrecedence));
  for (const HostId host : {kApi, kWorker}) cluster().lose_journal(host);
  cluster().start(kWorker);
  restart(kApi, 3 * kSecond);
  pass(kSecond);
  emit(kWorker, "reply", "soon");
  pass(11 * kSecond);
  emit(kWorker, "reply", "later");
  pass(kSecond);
  restart(kWorker, {});
  pass(kSecond);
  for (const HostId host : {kApi, kWorker}) {
    EXPECT_THAT(alarms(host), ElementsAre("soon down:api", "later"));
    EXPECT_THAT(notices(host), ElementsAre("down:api", "down:worker"));
  }
}

TEST_F(Daemons, TheTimeFromAnEarlyOriginToTheFirstStartIsAGap) {
  Config config = live_config(kPrecedence);
  config.origin = VirtualCluster::kEpoch - 8 * kSecond;
  begin(config);
  emit(kWorker, "reply", "soon");
  pass(11 * kSecond);
  emit(kWorker, "reply", "later");
  pass(kSecond);
  EXPECT_THAT(alarms(kApi), ElementsAre("soon down:api down:worker", "later"));
}

TEST_F(Daemons, APushTimedByAnotherClockIsRefused) {
  begin(live_config());
  EXPECT_THAT(emit(kApi, "request", "k", Duration{} - kMinute), HasSubstr("CLOCK_MONOTONIC"));
}

TEST_F(Daemons, AHostThatLostItsDirectoryMarksItsOwnVerdictsToo) {
  begin(live_config(kPrecedence));
  pass(3 * kSecond);
  emit(kApi, "request", "k");
  emit(kWorker, "reply", "k");
  cluster().lose_journal(kApi);
  restart(kApi, {});
  pass(kSecond);
  EXPECT_THAT(alarms(kApi), ElementsAre("k down:api"));
  pass(11 * kSecond);
  emit(kWorker, "reply", "unasked");
  pass(kSecond);
  EXPECT_EQ(alarms(kApi).back(), "unasked");
}

TEST_F(Daemons, APropertyThatAReloadStartedOwnsUpToWhatItHasNotSeen) {
  begin(live_config());
  emit(kApi, "request", "k");
  pass(10 * kMillisecond);
  emit(kWorker, "reply", "k");
  pass(kSecond);
  reload(kApi, live_config(kPrecedence));
  pass(kSecond);
  emit(kWorker, "reply", "k");
  pass(11 * kSecond);
  emit(kWorker, "reply", "unasked");
  pass(kSecond);
  EXPECT_THAT(alarms(kApi), ElementsAre("k started:", "unasked"));
}

TEST_F(Daemons, AnOutageWithinTheFirstLatenessIsAnnounced) {
  begin(live_config({}, "name = \"worker\"", "name = \"worker\"\nlateness = \"3s\""));
  emit(kWorker, "reply", "held");
  cluster().crash(kWorker);
  pass(100 * kMillisecond);
  emit(kApi, "request", "k");
  restart(kWorker, 5 * kSecond);
  pass(2 * kSecond);
  EXPECT_THAT(alarms(kApi), ElementsAre("k down:worker"));
}

TEST_F(Daemons, AnOldOutageDoesNotMarkAnAlarmThatStandsWithoutIt) {
  begin(live_config(R"([[property]]
name = "never"
pattern = "absence"
trigger = "cancel"
forbidden = "reply"
)"));
  restart(kWorker, kSecond);
  pass(kSecond);
  emit(kApi, "cancel", "k");
  pass(kSecond);
  emit(kWorker, "reply", "k");
  pass(kSecond);
  EXPECT_THAT(alarms(kApi), ElementsAre("never"));
}

TEST_F(Daemons, DaemonsThatShareOutKeysDifferentlySaySo) {
  begin(live_config("split = true\nmonitors = [\"api\", \"worker\"]"));
  const Config changed = live_config("split = true\nmonitors = [\"api\"]");
  reload(kApi, changed);
  pass(kSecond);
  EXPECT_THAT(notices(kWorker), ElementsAre("mismatch:api"));
  reload(kWorker, changed);
  pass(kSecond);
  EXPECT_THAT(notices(kApi), ElementsAre("started:p", "mismatch:worker", "recovered:worker"));
}

TEST_F(Daemons, ACollectorSaysWhenOnlyARelayReachesItsSource) {
  begin(live_config("[[host]]\nname = \"zed\"\nskew = \"0s\"\nrelays = [\"worker\"]\n", "name = \"api\"",
                    "name = \"api\"\ncollect = [\"worker\"]"));
  cluster().set_network(
      [](HostId from, HostId to) { return std::vector(from + to == kApi + kWorker ? 0 : 1, kMillisecond); });
  emit(kApi, "request", "k");
  pass(6 * kSecond);
  EXPECT_THAT(alarms(kApi), ElementsAre("k"));
  EXPECT_THAT(cluster().entries(kApi).back().notice().message(), HasSubstr("its verdicts are not collected"));
}

TEST_F(Daemons, AnEventThatWaitedOutAFreezeKeepsItsDate) {
  begin(live_config());
  emit(kApi, "request", "answered");
  emit(kApi, "request", "lost");
  cluster()[kWorker].is_frozen = true;
  pass(2 * kSecond);
  cluster()[kWorker].is_frozen = false;
  pass(10 * kMillisecond);
  EXPECT_EQ(emit(kWorker, "reply", "answered", 2000 * kMillisecond), "accepted");
  pass(kSecond);
  EXPECT_THAT(alarms(kApi), ElementsAre("lost frozen:worker"));
}

TEST_F(Daemons, EventsGatheredWhileTheDaemonWasSlowKeepTheirDates) {
  begin(live_config());
  emit(kApi, "request", "k");
  cluster()[kWorker].is_frozen = true;
  pass(60 * kMillisecond);
  cluster()[kWorker].is_frozen = false;
  emit(kWorker, "reply", "other", 59 * kMillisecond);
  emit(kApi, "request", "j");
  pass(5 * kMillisecond);
  emit(kWorker, "reply", "k", 60 * kMillisecond);
  emit(kWorker, "reply", "j");
  pass(kSecond);
  EXPECT_THAT(alarms(kApi), IsEmpty());
  EXPECT_THAT(notices(kApi), IsEmpty());
}

TEST_F(Daemons, AnEventTooLateToBeDatedIsRefusedAndOwnedUpTo) {
  begin(live_config());
  pass(5 * kSecond);
  EXPECT_THAT(emit(kWorker, "reply", "k", 3 * kSecond), HasSubstr("too late to be dated"));
  EXPECT_THAT(notices(kApi), ElementsAre("refused:worker"));
  emit(kWorker, "reply", "k");
  EXPECT_EQ(emit(kWorker, "reply", "k", 20 * kMillisecond), "accepted");
  EXPECT_THAT(notices(kApi), ElementsAre("refused:worker", "delayed:worker"));
}

TEST_F(Daemons, LatenessAdmitsOwnStampsInAnyOrderUpToItsBound) {
  begin(live_config({}, "name = \"worker\"", "name = \"worker\"\nlateness = \"500ms\""));
  const Instant start = cluster().now(kApi).wall;
  EXPECT_THAT(emit(kApi, "request", "k", {}, start), HasSubstr("stamps events itself"));
  for (const char* key : {"a", "b", "c"}) emit(kApi, "request", key);
  pass(400 * kMillisecond);
  EXPECT_EQ(emit(kWorker, "reply", "b", {}, start + 20 * kMillisecond), "accepted");
  EXPECT_EQ(emit(kWorker, "reply", "a", {}, start + 10 * kMillisecond), "accepted");
  EXPECT_THAT(emit(kWorker, "reply", "c", {}, start + kHour), HasSubstr("ahead"));
  pass(kSecond);
  EXPECT_THAT(alarms(kApi), ElementsAre("c"));
  EXPECT_THAT(emit(kWorker, "reply", "c", {}, start + 15 * kMillisecond), HasSubstr("`lateness` is 500ms"));
}

TEST_F(Daemons, ASilentPeerHoldsBackOnlyWhatListensToIt) {
  begin(live_config(kLocalProperty));
  set_link(false);
  for (int push = 0; push < 10; ++push) emit(kApi, "request", "k", {}, {}, 20'000);
  pass(10 * kMillisecond);
  emit(kApi, "cancel", "k");
  pass(6 * kSecond);
  EXPECT_THAT(alarms(kApi), ElementsAre("local"));
  EXPECT_THAT(notices(kApi), ElementsAre("silent:worker"));
  EXPECT_EQ(status(kApi).properties(0).held_back_by(), "worker");
  EXPECT_LT(status(kApi).properties(0).queued_events(), 100'000U);
  set_link(true);
  pass(kSecond);
  EXPECT_THAT(notices(kApi), ElementsAre("silent:worker", "recovered:worker"));
  EXPECT_EQ(status(kApi).properties(0).events(), 200'000U);
}

TEST_F(Daemons, AFullBacklogRefusesEventsUntilThePeerIsBack) {
  Config config = live_config();
  config.daemon.max_backlog = 2000;
  begin(config);
  set_link(false);
  uint64_t accepted = 0;
  while (accepted < 1000 && emit(kApi, "request", "k" + std::to_string(accepted)) == "accepted") ++accepted;
  EXPECT_THAT(emit(kApi, "request", "k"),
              HasSubstr(R"(max_backlog_mb, as host "worker" has not taken its events)"));
  set_link(true);
  pass(2 * kSecond);
  EXPECT_EQ(alarms(kWorker).size(), accepted);
  EXPECT_EQ(emit(kApi, "request", "k"), "accepted");
  EXPECT_LT(status(kApi).hosts(kApi).backlog_bytes(), 1000U);
}

TEST_F(Daemons, ALostDirectoryAndTrimmedHistoryAreMarked) {
  begin(live_config());
  emit(kApi, "request", "old");
  pass(kSecond);
  cluster().with_node(kApi, [](Node& node) { node.stop(); });
  restart(kApi, {});
  pass(kSecond);
  cluster().lose_journal(kWorker);
  emit(kApi, "request", "during");
  restart(kWorker, kSecond);
  pass(kSecond);
  emit(kApi, "request", "after");
  pass(kSecond);
  EXPECT_THAT(alarms(kApi), ElementsAre("old", "during reset:worker", "after"));
  EXPECT_THAT(alarms(kWorker), ElementsAre("during down:worker", "after"));
  EXPECT_THAT(notices(kWorker), Contains("trimmed:api"));
}

TEST_F(Daemons, AfterAPowerCutNoSequenceNumberIsUsedTwice) {
  begin(live_config());
  emit(kApi, "request", "before");
  const uint64_t before = status(kApi).hosts(kApi).sequence();
  restart(kApi, {});
  pass(kSecond);
  EXPECT_EQ(status(kApi).hosts(kApi).sequence(), before + 1);
  cluster()[kApi].boot = "second boot";
  restart(kApi, {});
  pass(kSecond);
  EXPECT_GT(status(kWorker).hosts(kApi).sequence(), uint64_t{1} << 32U);
}

TEST_F(Daemons, RoundTripsCatchAClockOutsideItsSkew) {
  begin(live_config());
  for (const HostId host : {kApi, kWorker}) cluster().lose_journal(host);
  cluster()[kWorker].clock_offset = 50 * kMillisecond;
  cluster().start_all();
  pass(kSecond);
  emit(kApi, "request", "k");
  pass(kSecond);
  EXPECT_THAT(alarms(kApi), ElementsAre("k clock:api clock:worker"));
  const v1::Status::Host worker = status(kApi).hosts(kWorker);
  EXPECT_TRUE(worker.clock_suspect());
  EXPECT_LE(worker.offset_least_ns(), (50 * kMillisecond).ns);
  EXPECT_GE(worker.offset_most_ns(), (50 * kMillisecond).ns);
}

TEST_F(Daemons, StampsDoNotFollowAClockThatStepsBack) {
  begin(live_config(std::string(kLocalProperty) + "monitors = [\"api\"]"));
  set_link(false);
  emit(kApi, "request", "k");
  pass(10 * kMillisecond);
  cluster()[kApi].clock_offset = Duration{} - 2 * kSecond;
  EXPECT_EQ(emit(kApi, "cancel", "k"), "accepted");
  pass(3 * kSecond);
  EXPECT_THAT(alarms(kApi), ElementsAre("local clock:api"));
}

TEST_F(Daemons, PeersThatDisagreeSaySoAndMixNothing) {
  begin(live_config());
  cluster()[kWorker].config = live_config({}, R"("request", "cancel")", R"("abort", "request")");
  restart(kWorker, {});
  emit(kApi, "request", "k");
  pass(2 * kSecond);
  for (const HostId host : {kApi, kWorker}) EXPECT_THAT(alarms(host), IsEmpty());
  EXPECT_THAT(cluster().entries(kApi).at(0).notice().message(),
              HasSubstr(R"(actions of host api is "cancel / request" here and "abort / request" there)"));

  // The actions change places, and the event in the journal must keep its meaning.
  cluster()[kApi].config = cluster()[kWorker].config =
      live_config({}, R"("request", "cancel")", R"("request", "zap")");
  for (const HostId host : {kApi, kWorker}) restart(host, {});
  pass(2 * kSecond);
  for (const HostId host : {kApi, kWorker}) EXPECT_THAT(alarms(host), ElementsAre(testing::StartsWith("k ")));
}

TEST_F(Daemons, AReloadKeepsUnchangedPropertiesAndStartsNewOnes) {
  begin(live_config());
  emit(kApi, "request", "k");
  reload(kWorker, live_config(kLocalProperty));
  pass(100 * kMillisecond);
  emit(kApi, "cancel", "k");
  pass(100 * kMillisecond);
  EXPECT_THAT(alarms(kWorker), ElementsAre("k"));
  emit(kApi, "request", "j");
  emit(kApi, "cancel", "j");
  pass(kSecond);
  EXPECT_THAT(alarms(kWorker), ElementsAre("k", "local", "j"));
  EXPECT_THAT(notices(kWorker), ElementsAre("started:local"));
  EXPECT_THAT(refusal_of([&] { reload(kApi, live_config({}, "1ms", "2ms")); }), HasSubstr("takes a restart"));
}

TEST_F(Daemons, PeersAreSentOnlyTheActionsThatTheyNeed) {
  begin(live_config());
  const uint64_t before = cluster()[kWorker].bytes_received;
  emit(kApi, "cancel", std::string(1000, 'k'), {}, {}, 100);
  pass(kSecond);
  EXPECT_LT(cluster()[kWorker].bytes_received - before, 2000U);
  EXPECT_EQ(status(kWorker).hosts(kApi).sequence(), 1U);
}

TEST_F(Daemons, AHostCannotSupplyAnotherHostsEventsUnlessItRelaysThem) {
  begin(live_config("[[host]]\nname = \"zed\"\nskew = \"0s\"\n", "name = \"api\"",
                    "name = \"api\"\ncollect = [\"zed\"]"));
  v1::PeerMessage forged;
  v1::PeerMessage ignored;
  cluster().with_node(2, [&](Node& zed) { zed.on_demands(ignored, forged); });
  forged.clear_disagreement();
  v1::Supply& supply = *forged.add_supplies();
  supply.set_host(kWorker);
  supply.add_batches()->set_watermark_ns(kLastInstant.ns);
  cluster().with_node(kApi, [&](Node& api) { api.on_supplies(2, forged); });
  pass(kMillisecond);
  EXPECT_THAT(notices(kApi), Contains("rejected:zed"));
  EXPECT_LE(status(kApi).hosts(kWorker).watermark_ns(), cluster().now(kApi).wall.ns);
}

TEST_F(Daemons, HistoryIsKeptToItsLimitAndReadersAreToldWhatTheyMissed) {
  begin(live_config("[daemon]\nkeep_verdicts = 10"));
  for (int key = 0; key < 200; ++key) emit(kApi, "request", std::to_string(key));
  pass(kSecond);
  restart(kApi, {});
  v1::WatchRequest request;
  request.set_version(kProtocolVersion);
  request.set_from(1);
  const v1::WatchReply reply = cluster()[kApi].node->watch(request);
  EXPECT_EQ(reply.missed(), 390U);
  ASSERT_EQ(reply.entries_size(), 10);
  EXPECT_EQ(reply.entries(9).number(), 400U);
}

}  // namespace
}  // namespace skewmon::internal
