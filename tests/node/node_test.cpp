// Links, restarts, reloads and limits.
#include "node/daemons.h"

namespace skewmon::internal {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

TEST_F(Daemons, AMissedDeadlineIsReportedWithoutWaitingForAHeartbeat) {
  begin(live_config());
  emit(kApi, "request", "k");
  pass(30 * kMillisecond);
  EXPECT_THAT(alarms(kWorker), IsEmpty());
  pass(3 * kMillisecond);
  EXPECT_THAT(alarms(kWorker), ElementsAre("k"));
  EXPECT_THAT(notices(kWorker), IsEmpty());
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
