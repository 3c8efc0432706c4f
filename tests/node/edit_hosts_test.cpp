// Hosts and actions that come and go.
#include "node/edited.h"

namespace skewmon::internal {
namespace {

std::string with_replica() { return keyed_response() + host_text("spare", R"("reply")"); }

Lines hosts_in(const stored::Checkpoint& header) {
  Lines hosts;
  for (const stored::Checkpoint::Input& input : header.inputs()) hosts.push_back(input.host());
  return hosts;
}

TEST_P(EditedByRestart, AnUnrelatedHostThatShiftsIdsChangesNothing) {
  begin(keyed_response());
  push("api", "request", {"a", "b", "c"}, 10 * kMillisecond);
  emit("worker", "reply", "a", 20);
  close_through(20);
  edit(keyed_response() + host_text("admin", R"("audit")"), GetParam());
  emit("worker", "reply", "b", 25);
  close_through(25);
  edit(keyed_response(), GetParam());
  close_through(100);
  expect_outcomes({"c false@41"});
}

TEST_F(Edited, DaemonsWaitInMismatchUntilTheLastHasTheNewHost) {
  begin(keyed_response());
  emit("api", "request", "a", 10);
  load(with_replica());
  for (const char* host : {"api", "spare"}) apply(host, By::kStop);
  close_through(100);
  EXPECT_EQ(status("api").hosts(2).link(), v1::Status::Host::LINK_MISMATCH);
  expect_outcomes({});
  apply("worker", By::kStop);
  pass();
  EXPECT_EQ(status("api").hosts(2).link(), v1::Status::Host::LINK_UP);
  expect_outcomes({"a false@41"});
}

TEST_P(EditedByRestart, ANewReplicaAnswersARequestFromBefore) {
  begin(keyed_response());
  push("api", "request", {"a", "b"}, 10 * kMillisecond);
  close_through(20);
  edit(with_replica(), GetParam());
  emit("spare", "reply", "a", 25);
  close_through(100);
  expect_outcomes({"b false@41"});
}

TEST_P(EditedByRestart, AnOldHostThatGainsTheActionAnswersARequestFromBefore) {
  begin(keyed_response() + host_text("spare", R"("sweep")"));
  push("api", "request", {"a", "b"}, 10 * kMillisecond);
  emit("spare", "sweep", "b", 15);
  close_through(20);
  emit("worker", "reply", "other", 21);  // with which its journal gets the watermark of api
  edit(keyed_response() + host_text("spare", R"("reply", "sweep")"), GetParam());
  emit("spare", "reply", "a", 25);
  close_through(100);
  expect_outcomes({"b false@41"});
}

TEST_P(EditedByRestart, AReplicaThatStartedEarlierDoesNotMoveTheOrigin) {
  const std::string file = replaced(kTwoHosts, "origin = 0", "") +
                           "pattern = \"recurrence\"\naction = \"request\"\nwithin = \"30ms\"\n";
  begin(file + host_text("spare"));
  emit("spare", "", "", 5);
  emit("api", "request", "", 100);
  close_through(120);
  edit(file + host_text("spare", R"("request")"), GetParam());
  close_through(140);
  expect_outcomes({"p false@131"});
}

TEST_P(EditedByRestart, AReplicasEventFromBeforeItJoinedIsDatedThenAndMarked) {
  begin(keyed_response());
  close_through(100);
  edit(keyed_response() + host_text("spare", R"("request")"), GetParam());
  emit("spare", "request", "early", 10);
  emit("spare", "request", "later", 500);
  close_through(600);
  expect_outcomes({"early false@129 delayed:spare", "later false@531"});
}

TEST_P(EditedByRestart, AReplyThatOnlyARemovedHostsStreamHeldStillAnswers) {
  begin(with_replica());
  push("api", "request", {"a", "b"}, 10 * kMillisecond);
  emit("spare", "reply", "a", 20);
  emit("api", "cancel", "b", 25);
  pass();
  edit(keyed_response(), GetParam());
  edit(keyed_response(), By::kCrash);
  emit("api", "request", "later", 500);
  close_through(600);
  expect_outcomes({"b false@41 absent:spare", "later false@531"});
}

TEST_P(EditedByRestart, AReplyOfARemovedActionStillAnswers) {
  begin(keyed_response() + host_text("spare", R"("reply", "request")"));
  push("api", "request", {"a", "b"}, 10 * kMillisecond);
  emit("spare", "reply", "a", 20);
  emit("spare", "request", "c", 21);
  emit("api", "cancel", "b", 25);
  pass();
  edit(keyed_response() + host_text("spare", R"("request")"), GetParam());
  emit("spare", "request", "later", 500);
  close_through(600);
  expect_outcomes({"b false@41 absent:spare", "c false@52 absent:spare", "later false@531"});
}

TEST_P(EditedByRestart, AnEventOfARemovedActionThatWasNeverDeliveredIsAGap) {
  begin(keyed_response() + host_text("spare", R"("reply", "request")"));
  close_through(5);
  load(keyed_response() + host_text("spare", R"("request")"));
  for (const char* host : {"api", "worker"}) apply(host, GetParam());
  emit("api", "request", "k", 500);
  emit("spare", "reply", "k", 510);
  apply("spare", GetParam());
  close_through(600);
  expect_outcomes({"k false@531 refused:spare"});
}

TEST_P(EditedByRestart, ALockThatARemovedHostHoldsStillExcludes) {
  const std::string file = "time_unit = \"ms\"\norigin = 0\n" + host_text("api", R"("lock", "unlock")") +
                           host_text("worker", R"("lock", "unlock")") + R"([[property]]
name = "p"
per_key = true
pattern = "mutual_exclusion"
acquire = "lock"
release = "unlock"
)";
  begin(file + host_text("spare", R"("lock", "unlock")"));
  push("spare", "lock", {"held", "freed"}, 10 * kMillisecond);
  emit("worker", "lock", "third", 10);
  close_through(15);
  emit("spare", "unlock", "freed", 20);
  emit("api", "", "", 30);
  pass();
  edit(file, GetParam());
  emit("api", "lock", "held", 40);
  emit("api", "lock", "freed", 50);
  emit("api", "lock", "third", 60);
  close_through(100);
  expect_outcomes({"held false@41 absent:spare", "third false@61 absent:spare"});
}

TEST_P(EditedByRestart, ARemovedHostLeavesTheCheckpointOnceNothingMentionsIt) {
  begin(with_replica());
  emit("api", "request", "a", 10);
  emit("spare", "reply", "a", 20);
  pass();
  edit(keyed_response(), GetParam());
  EXPECT_EQ(hosts_in(header("api")), (Lines{"api", "spare", "worker"}));
  close_through(1000);
  edit(keyed_response(), By::kStop);
  EXPECT_EQ(hosts_in(header("api")), (Lines{"api", "worker"}));
  expect_outcomes({});
}

TEST_P(EditedByRestart, AHostThatComesBackAtOnceHasEachEventCountedOnce) {
  const std::string file = keyed_response() + host_text("spare", R"("request")");
  begin(file);
  emit("spare", "request", "a", 10);
  pass();
  edit(keyed_response(), GetParam());
  edit(file, GetParam());
  emit("spare", "request", "b", 500);
  close_through(600);
  expect_outcomes({"a false@41 absent:spare", "b false@531"});
  EXPECT_EQ(status("api").properties(0).events(), 2U);
}

TEST_P(EditedByRestart, AHostThatComesBackOnceForgottenHasEachEventCountedOnce) {
  const std::string file = keyed_response() + host_text("spare", R"("request")");
  begin(file);
  emit("spare", "request", "a", 10);
  close_through(100);
  edit(keyed_response(), GetParam());
  close_through(1000);
  edit(keyed_response(), By::kStop);
  ASSERT_EQ(hosts_in(header("api")), (Lines{"api", "worker"}));
  edit(file, GetParam());
  emit("spare", "request", "b", 1500);
  close_through(1600);
  expect_outcomes({"a false@41", "b false@1531"});
  EXPECT_EQ(status("api").properties(0).events(), 2U);
}

}  // namespace
}  // namespace skewmon::internal
