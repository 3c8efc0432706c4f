// How events are dated, and which verdicts are marked when a record is in doubt.
#include "node/daemons.h"

namespace skewmon::internal {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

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

}  // namespace
}  // namespace skewmon::internal
