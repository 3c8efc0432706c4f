// How far an intake says that its stamps have come.
#include "node/ingest/intake.h"

#include "node/daemons.h"

namespace skewmon::internal {
namespace {

class HighestStamp : public testing::Test {
 protected:
  static constexpr Instant kStart{1'000'000 * kSecond.ns};

  // Called again, this is a restart after a crash.
  Intake& start(Duration lateness, bool replay, Instant wall = kStart) {
    if (stream_) stream_->store();
    intake_.reset();
    config_.deployments[kApi].lateness = lateness;
    stream_.emplace(journal_, verdicts_, (*config_.hosts)[kApi]);
    return intake_.emplace(journal_, *stream_, config_, kApi, replay, Now{wall, kHour});
  }
  void push(std::optional<Instant> stamp) {
    v1::Push push;
    v1::Event& event = *push.add_events();
    event.set_action("request");
    if (stamp) event.set_stamp_ns(stamp->ns);
    EXPECT_THAT(intake_->take(push, "").refusals(), testing::IsEmpty());
  }
  [[nodiscard]] std::optional<Instant> sent_watermark() const { return stream_->watermark(); }

 private:
  Config config_ = live_config();
  Journal journal_{":memory:", false};
  VerdictLog verdicts_{journal_, "api", 100, [](const v1::Notice&) {}};
  std::optional<Stream> stream_;
  std::optional<Intake> intake_;
};

TEST_F(HighestStamp, CoversAReplayedEventBeforeItIsSealed) {
  Intake& intake = start({}, true);
  EXPECT_EQ(intake.highest_stamp(), std::nullopt);
  push(kStart + kDay);
  EXPECT_EQ(intake.highest_stamp(), kStart + kDay);
  intake.seal(false, std::nullopt);
  EXPECT_EQ(start({}, true).highest_stamp(), kStart + kDay);
}

TEST_F(HighestStamp, CoversHeldEventsAcrossARestart) {
  Intake& intake = start(kMinute, false);
  EXPECT_EQ(intake.highest_stamp(), std::nullopt);
  push(kStart - kSecond);
  push(kStart - 2 * kSecond);
  EXPECT_EQ(intake.highest_stamp(), kStart - kSecond);
  intake.seal(false, std::nullopt);
  EXPECT_EQ(start(kMinute, false, kStart - kHour).highest_stamp(), kStart - kSecond);
}

TEST_F(HighestStamp, CoversTheReservedWatermarkAcrossARestart) {
  Intake& intake = start({}, false);
  push(std::nullopt);
  EXPECT_EQ(intake.highest_stamp(), kStart);
  intake.observe_clock({kStart + kSecond, kHour + kSecond}, kDay);
  intake.seal(false, kStart + kMillisecond);
  const std::optional<Instant> highest = intake.highest_stamp();
  EXPECT_GT(sent_watermark(), kStart);
  EXPECT_GT(highest, sent_watermark());
  EXPECT_EQ(start({}, false, kStart - kHour).highest_stamp(), highest);
}

}  // namespace
}  // namespace skewmon::internal
