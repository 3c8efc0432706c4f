// A live host with `drift` or `skew_from` never stamps against its declaration in silence.
#include "node/ingest/sharp_dating.h"

#include <random>

#include "node/daemons.h"
#include "node/ingest/intake.h"

namespace skewmon::internal {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr Instant kBegin{1'000'000 * kSecond.ns};
constexpr const char* kDrifting = "drift = \"500ppm\"\njitter = \"200us\"";

Config with_clock(const std::string& keys) {
  return parse_config("[[host]]\nname = \"api\"\nskew = \"50ms\"\nactions = [\"request\"]\n" + keys,
                      "f.toml");
}

// Lets `real` time pass, in which a time daemon adds `slew`.
void advance(Now& now, Duration real, Duration slew = {}) {
  now.wall = now.wall + real + slew;
  now.steady = now.steady + real + slew;
  now.slewed = now.slewed + slew;
}

class DriftingHost : public testing::Test {
 protected:
  void start(const std::string& keys = kDrifting) {
    config_ = with_clock(keys);
    stream_.emplace(journal_, verdicts_, (*config_.hosts)[0]);
    intake_.emplace(journal_, *stream_, config_, 0, false, now);
    pass(kSecond);
  }
  // Some monitor wants every watermark.
  void pass(Duration real, Duration slew = {}) {
    advance(now, real, slew);
    intake_->observe_clock(now, now.steady);
    intake_->seal(false, intake_->clock() - 60 * kMillisecond);
  }
  void step(Duration by) {
    now.wall = now.wall + by;
    pass({});
  }
  void emit(const std::string& key, Duration age = {}, bool more = false) {
    v1::Push push;
    push.set_sent_monotonic_ns(now.steady.ns);
    push.set_more(more);
    v1::Event& event = *push.add_events();
    event.set_action("request");
    event.set_key(key);
    event.set_age_ns(age.ns);
    if (claimed_skew) event.set_skew_ns(claimed_skew->ns);
    EXPECT_THAT(intake_->take(push, "").refusals(), IsEmpty());
    intake_->seal(false, std::nullopt);
  }
  std::vector<std::pair<std::string, Instant>> record() {
    std::vector<std::pair<std::string, Instant>> events;
    stream_->read(0, [&](const v1::Batch& batch) {
      for_each_event(batch, [&](const BatchEvent& event) { events.emplace_back(event.key, event.stamp); });
      return true;
    });
    return events;
  }
  std::vector<std::optional<Duration>> own_skews() {
    std::vector<std::optional<Duration>> skews;
    stream_->read(0, [&](const v1::Batch& batch) {
      for_each_event(batch, [&](const BatchEvent& event) { skews.push_back(event.details.skew); });
      return true;
    });
    return skews;
  }
  void hear_chrony(Duration bound) {
    intake_->observe_chrony({v1::Status::Chrony::STATE_SYNCHRONISED, now, bound});
  }
  bool has_gap(v1::Gap::Cause cause, Instant date) { return stream_->gaps().covers(cause, date); }
  Instant watermark() { return *stream_->watermark(); }

  Now now{kBegin, kHour};
  std::optional<Duration> claimed_skew;
  std::vector<std::string> notices;

 private:
  Config config_;
  Journal journal_{":memory:", false};
  VerdictLog verdicts_{journal_, "api", 100,
                       [this](const v1::Notice& notice) { notices.push_back(notice.message()); }};
  std::optional<Stream> stream_;
  std::optional<Intake> intake_;
};

TEST_F(DriftingHost, ASteadyCorrectionOfItsOscillatorIsNoFault) {
  start("drift = \"1ppm\"");
  for (int second = 0; second < 1000; ++second) pass(kSecond, 80 * kMicrosecond);
  EXPECT_THAT(notices, IsEmpty());
}

TEST_F(DriftingHost, ASlewTooSlightForTwoReadingsIsCaughtOverMany) {
  start();
  for (int reading = 0; reading < 20; ++reading) pass(10 * kMillisecond, -20 * kMicrosecond);
  EXPECT_THAT(notices,
              ElementsAre(HasSubstr(
                  "lose 320us in 159.68ms, more than its `drift` of 500ppm allows; 2205ppm would fit")));
}

TEST_F(DriftingHost, AStepBeyondTheJitterIsAGapHoweverLongAgoTheLastReadingWas) {
  start();
  step(150 * kMicrosecond);
  pass(kMinute);
  EXPECT_THAT(notices, IsEmpty());
  const Instant before = now.wall;
  now.wall = now.wall + 300 * kMicrosecond;
  pass(kMinute);
  EXPECT_THAT(notices, ElementsAre(HasSubstr("stepped forward by 300us")));
  EXPECT_TRUE(has_gap(v1::Gap::CAUSE_CLOCK, before));
  EXPECT_TRUE(has_gap(v1::Gap::CAUSE_CLOCK, now.wall));
}

TEST_F(DriftingHost, SmallStepsAddUp) {
  start();
  step(150 * kMicrosecond);
  step(150 * kMicrosecond);
  EXPECT_THAT(notices, ElementsAre(HasSubstr("stepped forward")));
}

TEST_F(DriftingHost, AnEventOnItsWayAtAStepLiesInTheGap) {
  start();
  step(5 * kMillisecond);
  emit("early", 30 * kMillisecond);
  pass(kSecond);
  EXPECT_TRUE(has_gap(v1::Gap::CAUSE_CLOCK, record().at(0).second));
}

TEST_F(DriftingHost, StampsThatStandStillKeepTheirOrderAndLieInTheGap) {
  start();
  const Instant highest = now.wall;
  emit("a");
  step(-10 * kSecond);
  pass(kSecond);
  emit("b", kMillisecond);
  pass(kSecond);
  emit("c", 5 * kMillisecond);
  pass(kMinute);
  EXPECT_THAT(record(),
              ElementsAre(std::pair("a", highest), std::pair("b", highest), std::pair("c", highest)));
  EXPECT_TRUE(has_gap(v1::Gap::CAUSE_CLOCK, highest));
  EXPECT_THAT(notices, ElementsAre(HasSubstr("stepped back by 10s")));
}

TEST_F(DriftingHost, AnOvertakenEventKeepsItsDate) {
  start();
  const Instant date = now.wall;
  emit("quick");
  emit("slow", 40 * kMillisecond);
  pass(kSecond);
  EXPECT_THAT(record(), ElementsAre(std::pair("slow", date - 40 * kMillisecond), std::pair("quick", date)));
  EXPECT_THAT(notices, IsEmpty());
}

TEST_F(DriftingHost, AMoveBeyondHalfTheJitterIsAnnounced) {
  start();
  const Instant first_free = watermark() + kNanosecond;
  emit("nearly", now.wall - first_free + 100 * kMicrosecond);
  EXPECT_THAT(notices, IsEmpty());
  emit("late", now.wall - first_free + 101 * kMicrosecond);
  EXPECT_THAT(notices, ElementsAre(HasSubstr("later than its `jitter` allows")));
  pass(kSecond);
  EXPECT_THAT(record(), ElementsAre(std::pair("nearly", first_free), std::pair("late", first_free)));
  EXPECT_TRUE(has_gap(v1::Gap::CAUSE_DELAYED, first_free));
}

TEST_F(DriftingHost, AClientThatAlwaysHasMoreDoesNotStopTheRecord) {
  start();
  for (int push = 0; push < 100; ++push) {
    emit("k", {}, true);
    pass(10 * kMillisecond);
  }
  EXPECT_GE(record().size(), 90);
}

TEST_F(DriftingHost, NoiseInReadingTheClocksIsNoBreachAndSwapsNoEvents) {
  start("drift = \"0ppm\"");
  const Duration happened = now.steady;
  std::vector<std::string> keys;
  Duration early;
  for (int reading = 0; reading < 100; ++reading) {
    const Duration more = reading * 7919 % 50 * kMicrosecond - early;
    early = early + more;
    now = {now.wall - more, now.steady, now.slewed + more, early};
    pass(100 * kMicrosecond);
    emit(keys.emplace_back(std::to_string(reading)), now.steady - happened);
  }
  pass(kSecond);
  std::vector<std::string> recorded;
  for (const auto& [key, stamp] : record()) recorded.push_back(key);
  EXPECT_EQ(recorded, keys);
  EXPECT_THAT(notices, IsEmpty());
}

TEST_F(DriftingHost, TheRecordHasTheSkewOfChronyAndNotOfTheClient) {
  start(kDrifting + std::string("\nskew_from = \"chrony\""));
  claimed_skew = kMicrosecond;
  emit("before");
  hear_chrony(kMillisecond);
  pass(kSecond);
  emit("after");
  pass(kSecond);
  EXPECT_THAT(own_skews(), ElementsAre(std::nullopt, 1200 * kMicrosecond));
}

TEST_F(DriftingHost, AClientsSkewGrowsWhileStampsStandStill) {
  start("skew_from = \"events\"");
  claimed_skew = kMillisecond;
  emit("before");
  step(-7 * kMillisecond);
  emit("after");
  EXPECT_THAT(own_skews(), ElementsAre(kMillisecond, 8 * kMillisecond));
}

TEST_F(DriftingHost, WithoutDriftNoneOfThisIsWatched) {
  start("");
  emit("quick");
  emit("slow", 40 * kMillisecond);
  EXPECT_THAT(record(), ElementsAre(std::pair("quick", now.wall), std::pair("slow", now.wall)));
  step(90 * kMillisecond);
  pass(kSecond, 80 * kMillisecond);
  EXPECT_THAT(notices, IsEmpty());
}

TEST(RateWatch, FindsTheFirstBreachOfAnyTwoReadings) {
  constexpr Drift kDrift{500'000};
  constexpr Drift kAllowed{kDrift.parts_per_billion + RateWatch::kOscillatorError.parts_per_billion};
  constexpr Duration kJitter = 100 * kMicrosecond;
  int breaches = 0;
  for (uint32_t seed = 0; seed < 20; ++seed) {
    std::mt19937 random(seed);
    const auto up_to = [&](int most) { return static_cast<int64_t>(random() % (most + 1)); };
    Now now{kBegin, kHour};
    RateWatch watch(kDrift, kJitter, now);
    for (std::vector<Now> earlier{now}; now.wall < kBegin + 2 * kSecond;) {
      // Whole milliseconds, so that nothing is rounded.
      const Duration slew = (up_to(80) - 40) * kMicrosecond;
      advance(now, (1 + up_to(20)) * kMillisecond - slew, slew);
      now.noise = up_to(20) * kMicrosecond;
      const bool is_breach = std::any_of(earlier.begin(), earlier.end(), [&](Now then) {
        return Duration{std::abs((now.slewed - then.slewed).ns)} >
               kAllowed.over(now.wall - then.wall) + kJitter + now.noise + then.noise;
      });
      ASSERT_EQ(watch.observe(now, {}).has_value(), is_breach) << "seed " << seed;
      if (is_breach) earlier.clear();
      earlier.push_back(now);
      breaches += is_breach ? 1 : 0;
    }
  }
  EXPECT_GT(breaches, 20);
}

class ChronyHost : public testing::Test {
 protected:
  static constexpr Duration kJitter = 200 * kMicrosecond;
  // At the 100ppm of each report.
  static constexpr Duration kAgingASecond = 100 * kMicrosecond;

  ChronyHost() { by_daemon.set_max_delay(kSecond); }

  void pass(Duration real, Duration slew = {}) {
    advance(now, real, slew);
    watch.observe(now, now.steady);
    dating.observe_clock();
  }
  void report(Duration bound, v1::Status::Chrony::State state = v1::Status::Chrony::STATE_SYNCHRONISED) {
    dating.observe_chrony({state, now, bound, Drift{100'000}});
  }
  std::optional<Duration> skew_now() { return dating.date({}, true).chrony_skew; }

  Now now{kBegin, kHour};
  Host host = (*with_clock("skew_from = \"chrony\"\njitter = \"200us\"").hosts)[0];
  Journal journal{":memory:", false};
  VerdictLog verdicts{journal, "api", 100, [](const v1::Notice&) {}};
  Stream stream{journal, verdicts, host};
  Recorder recorder{stream};
  ClockWatch watch{recorder.gaps(), host.skew, now};
  DaemonDating by_daemon{recorder, watch, host.skew};
  SourceWatch sources{journal, recorder.gaps(), watch};
  LiveWatermark watermark{journal, stream, host, recorder, watch, sources};
  SharpDating dating{recorder, watch, by_daemon, watermark, host, std::nullopt};
};

TEST_F(ChronyHost, TheSkewGrowsWithAgeAndWithWhatIsDoneToTheClock) {
  EXPECT_EQ(skew_now(), std::nullopt);
  report(kMillisecond);
  pass(kSecond);
  EXPECT_EQ(skew_now(), kMillisecond + kJitter + kAgingASecond);
  pass(kSecond, -3 * kMillisecond);
  EXPECT_EQ(skew_now(), 4 * kMillisecond + kJitter + 2 * kAgingASecond);
  pass(kHour);
  EXPECT_EQ(skew_now(), 50 * kMillisecond);
}

TEST_F(ChronyHost, AMoveIsAddedAndAnUnknownAgeGetsNoSkew) {
  report(kMillisecond);
  pass(kSecond);
  EXPECT_EQ(dating.date({}, false).chrony_skew, std::nullopt);
  recorder.close_through(now.wall - kNanosecond);
  const Dated dated = dating.date(7 * kMillisecond, true);
  EXPECT_EQ(dated.error, 7 * kMillisecond);
  EXPECT_EQ(dated.chrony_skew, 8 * kMillisecond + kJitter + kAgingASecond);
}

TEST_F(ChronyHost, AStampGetsTheBoundOfItsOwnTime) {
  for (const auto& [milliseconds, state] :
       {std::pair(9, v1::Status::Chrony::STATE_SYNCHRONISED),
        std::pair(1, v1::Status::Chrony::STATE_SYNCHRONISED), std::pair(3, v1::Status::Chrony::STATE_STALE),
        std::pair(1, v1::Status::Chrony::STATE_SYNCHRONISED)}) {
    report(milliseconds * kMillisecond, state);
    pass(kSecond);
  }
  const auto at = [&](int milliseconds) { return dating.chrony_skew(kBegin + milliseconds * kMillisecond); };
  EXPECT_EQ(at(-500), std::nullopt);
  EXPECT_EQ(at(500), 9 * kMillisecond + kJitter + kAgingASecond);
  EXPECT_EQ(at(1500), 3 * kMillisecond + kJitter);
  EXPECT_EQ(at(2500), std::nullopt);
  EXPECT_EQ(at(3500), kMillisecond + kJitter + kAgingASecond);
  EXPECT_EQ(at(4010), 11 * kMillisecond + kJitter + kAgingASecond);
}

TEST_F(ChronyHost, DatesThatTheClockShowsTwiceGetNoSkew) {
  report(kMillisecond);
  pass(kSecond);
  now.wall = now.wall - 20 * kMillisecond;
  pass({});
  report(kMicrosecond);
  pass(10 * kMillisecond);
  EXPECT_EQ(skew_now(), std::nullopt);
  pass(990 * kMillisecond);
  EXPECT_EQ(skew_now(), kMicrosecond + kJitter + kAgingASecond);
}

TEST_F(ChronyHost, ABoundAboveTheSkewIsAGapFromTheLastReportOn) {
  report(50 * kMillisecond);
  pass(kSecond);
  EXPECT_THAT(recorder.gaps().take(), IsEmpty());
  report(60 * kMillisecond);
  const v1::Gap gap = recorder.gaps().take().at(0);
  EXPECT_EQ(gap.cause(), v1::Gap::CAUSE_CLOCK);
  EXPECT_EQ(gap.from_ns(), kBegin.ns);
  EXPECT_GT(gap.to_ns(), now.wall.ns);
  EXPECT_THAT(gap.finding(), HasSubstr("chrony bounds its error by 60ms"));
}

TEST_F(Daemons, APeerHearsWhatAHostFoundOfItsClock) {
  begin(live_config("", "name = \"api\"", "name = \"api\"\ndrift = \"500ppm\""));
  emit(kApi, "request", "k");
  cluster()[kApi].clock_offset = 500 * kMicrosecond;
  pass(kSecond);
  EXPECT_THAT(alarms(kWorker), ElementsAre("k clock:api"));
  EXPECT_THAT(cluster().entries(kWorker).at(0).notice().message(), HasSubstr("stepped forward by 500us"));
}

}  // namespace
}  // namespace skewmon::internal
