#include "node/daemons.h"

namespace skewmon::internal {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::IsEmpty;
using testing::Not;

// The worker's replies come through a follower.
class Sources : public Daemons {
 protected:
  static Config config(const char* lateness = "name = \"worker\"\nlateness = \"2s\"") {
    return live_config({}, "name = \"worker\"", lateness);
  }
  void SetUp() override {
    begin(config());
    pass(2 * kSecond);
  }

  std::string pulse(bool is_complete = true, bool ends = false, const std::string& name = "follower") {
    v1::Request request;
    request.set_version(kProtocolVersion);
    v1::Push::Source& source = *request.mutable_push()->mutable_source();
    source.set_name(name);
    source.set_ends(ends);
    if (is_complete) source.set_complete_monotonic_ns(cluster().elapsed().ns);
    std::string error;
    cluster().request(kWorker, request, [&](const v1::Reply& reply) { error = reply.error(); });
    pass(kMillisecond);
    return error;
  }
  void follow_for(Duration duration, bool is_complete = true) {
    for (const Duration end = cluster().elapsed() + duration; cluster().elapsed() < end;
         pass(200 * kMillisecond))
      pulse(is_complete);
  }
};

TEST_F(Sources, ALiveFollowerMarksNothing) {
  pulse();
  emit(kApi, "request", "unanswered");
  follow_for(3 * kSecond);
  EXPECT_THAT(alarms(kApi), ElementsAre("unanswered"));
  EXPECT_THAT(notices(kApi), Not(Contains("refused:worker")));
}

TEST_F(Sources, ADeadFollowerMarksEveryVerdictUntilItIsBack) {
  emit(kApi, "request", "just-before");
  pass(kSecond);
  pulse();
  pass(20 * kSecond);
  emit(kApi, "request", "long-after");
  pass(5 * kSecond);
  follow_for(kSecond);
  emit(kApi, "request", "once-back");
  follow_for(3 * kSecond);
  EXPECT_THAT(alarms(kApi),
              ElementsAre("just-before refused:worker", "long-after refused:worker", "once-back"));
  EXPECT_THAT(notices(kApi), Contains("refused:worker").Times(1));
}

TEST_F(Sources, AFollowerThatIsBehindIsWaitedForAndItsLinesAreTaken) {
  emit(kApi, "request", "r1");
  const Instant replied = cluster().now(kWorker).wall + 5 * kMillisecond;
  pass(kSecond);
  pulse();
  follow_for(1600 * kMillisecond, false);
  EXPECT_EQ(emit(kWorker, "reply", "r1", {}, replied), "accepted");
  follow_for(3 * kSecond);
  EXPECT_THAT(alarms(kApi), IsEmpty());
  EXPECT_THAT(notices(kApi), Not(Contains("refused:worker")));
}

TEST_F(Sources, ARestartedDaemonStillMissesIt) {
  pulse();
  restart(kWorker, kSecond);
  pass(5 * kSecond);
  emit(kApi, "request", "r1");
  pass(3 * kSecond);
  EXPECT_THAT(alarms(kApi), ElementsAre("r1 refused:worker"));
}

TEST_F(Sources, OneThatEndsIsNotMissedAndAReloadForgetsOnlyTheSilent) {
  pulse(true, true, "pipe");
  pulse(true, false, "dead");
  follow_for(4 * kSecond);
  reload(kWorker, config());
  follow_for(kSecond);
  emit(kApi, "request", "forgotten");
  follow_for(3 * kSecond);
  emit(kApi, "request", "missed");
  pass(5 * kSecond);
  EXPECT_THAT(alarms(kApi), ElementsAre("forgotten", "missed refused:worker"));
}

TEST_F(Sources, AFrozenDaemonDoesNotBlameIt) {
  pulse();
  cluster()[kWorker].is_frozen = true;
  pass(5 * kSecond);
  cluster()[kWorker].is_frozen = false;
  cluster().with_node(kWorker, [](Node&) {});
  pass(100 * kMillisecond);
  follow_for(3 * kSecond);
  EXPECT_THAT(notices(kApi), Contains("frozen:worker"));
  EXPECT_THAT(notices(kApi), Not(Contains("refused:worker")));
}

TEST_F(Sources, TheirNumberAndNamesAreBounded) {
  EXPECT_THAT(pulse(true, false, std::string(257, 'x')), testing::HasSubstr("1 to 256 bytes"));
  for (size_t count = 0; count < SourceWatch::kMostSources; ++count)
    ASSERT_EQ(pulse(true, false, std::to_string(count)), "");
  EXPECT_THAT(pulse(), testing::HasSubstr("1024 sources already"));
  EXPECT_EQ(pulse(true, false, "7"), "");
}

}  // namespace
}  // namespace skewmon::internal
