// The installed libraries, against a real daemon.
#include <gmock/gmock.h>
#include <skewmon/client.h>
#include <skewmon/monitor.h>

#include <fstream>

#include "commands/child_process.h"

namespace skewmon {
namespace {

using std::chrono::milliseconds;
using testing::ElementsAre;
using testing::HasSubstr;

constexpr milliseconds kPatience{30'000};
constexpr const char* kFile = R"(
host = [{ name = "api", skew = "5ms", actions = ["request", "reply"] }]
[[property]]
name = "p"
per_key = true
pattern = "response"
trigger = "request"
response = "reply"
within = "30ms"
)";

constexpr const char* kPoolFile = R"(
host = [{ name = "api", skew = "5ms", actions = ["request", "reply"], pool = true, skew_from = "events" }]
[[property]]
name = "p"
per_key = true
pattern = "precedence"
trigger = "request"
response = "reply"
within = "30ms"
)";

class Client : public testing::Test {
 protected:
  Client() { write_file(kFile); }

  void write_file(const char* text) { std::ofstream(folder_ / "f.toml") << text; }
  [[nodiscard]] std::string directory() const { return folder_ / "api"; }
  void start(const char* flag = "--replay") {
    daemon_.emplace(
        std::vector<std::string>{SKEWMON_PROGRAM, "run", "-c", folder_ / "f.toml", "-d", directory(), flag},
        folder_ / "log");
  }
  void kill_daemon() {
    kill(daemon_->id(), SIGKILL);
    daemon_.reset();
  }

 private:
  internal::TemporaryFolder folder_;
  std::optional<internal::ChildProcess> daemon_;
};

TEST_F(Client, EventsWaitForTheDaemonWithinABoundAndRefusalsAreReported) {
  std::vector<std::string> reasons;
  Emitter emitter(
      directory(), [&](const Refusal& refusal) { reasons.push_back(refusal.reason); }, 2);
  EXPECT_FALSE(emitter.emit("request", "\xFF"));
  EXPECT_TRUE(emitter.emit_at(Time(milliseconds(1)), "request", "k"));
  EXPECT_TRUE(emitter.emit_at(Time(milliseconds(2)), "reqest", "k"));
  EXPECT_FALSE(emitter.emit_at(Time(milliseconds(3)), "request", "k"));
  EXPECT_FALSE(emitter.flush(milliseconds(0)));
  start();
  ASSERT_TRUE(emitter.flush(kPatience));
  const Emitter::Counts counts = emitter.counts();
  EXPECT_THAT((std::vector{counts.accepted, counts.refused, counts.dropped, counts.pending}),
              ElementsAre(1, 2, 1, 0));
  EXPECT_THAT(reasons, ElementsAre(HasSubstr("not UTF-8"), HasSubstr("did you mean \"request\"")));
}

TEST_F(Client, KillsLoseAndDoubleNothing) {
  constexpr int kEvents = 9000;
  start();
  Emitter emitter(directory());
  Watcher watcher(directory(), 1);
  for (int number = 0; number < kEvents; ++number) {
    ASSERT_TRUE(emitter.emit_at(Time(milliseconds(number)), "request", std::to_string(number)));
    ASSERT_TRUE(number % 3000 != 1000 || emitter.flush(kPatience));
    if (number % 3000 != 2500) continue;
    kill_daemon();
    start();
  }
  emitter.emit_at(Time(milliseconds(2 * kEvents)), "reply", "last");
  ASSERT_TRUE(emitter.flush(kPatience));
  EXPECT_EQ(emitter.counts().refused, 0U);
  for (int expected = 0; expected < kEvents;) {
    const Verdict verdict = std::get<Verdict>(watcher.next(kPatience).value().body);
    if (verdict.kind != VerdictKind::kFalse) continue;
    ASSERT_EQ(verdict.key, std::to_string(expected));
    ASSERT_EQ(verdict.at, Time(milliseconds(expected++ + 35)));
  }
}

TEST_F(Client, ADroppedEventIsAnnounced) {
  Emitter emitter(directory(), {}, 0);
  EXPECT_FALSE(emitter.emit("reply", "k"));
  EXPECT_FALSE(emitter.flush(milliseconds(0)));
  start("--log-level=info");
  EXPECT_TRUE(emitter.flush(kPatience));
  Watcher watcher(directory(), 1);
  Notice notice;
  while (notice.kind != "refused") notice = std::get<Notice>(watcher.next(kPatience).value().body);
  EXPECT_LT(notice.from.value_or(Time::max()), notice.to.value_or(Time::min()));
  EXPECT_EQ(emitter.counts().dropped, 1U);
}

TEST_F(Client, DetailsGoWithTheirOwnEvent) {
  write_file(kPoolFile);
  start();
  std::vector<std::string> reasons;
  Emitter emitter(directory(),
                  [&](const Refusal& refusal) { reasons.push_back(refusal.key + ": " + refusal.reason); });
  EXPECT_FALSE(emitter.emit("request", "a", {"\xFF"}));
  EXPECT_TRUE(emitter.emit_at(Time(), "request", "b", {"pod-1", milliseconds(5)}));
  EXPECT_TRUE(emitter.emit_at(Time(), "request", "c", {"pod-2", milliseconds(6)}));
  EXPECT_TRUE(emitter.emit_at(Time(), "request", "d"));
  ASSERT_TRUE(emitter.flush(kPatience));
  EXPECT_EQ(emitter.counts().accepted, 2U);
  EXPECT_THAT(reasons, ElementsAre(HasSubstr("a: the instance"), HasSubstr("c: the event's skew, 6ms")));
}

TEST(Embedded, DetailsAreCheckedOnlyWhereTheHostAsks) {
  Monitor asking(kPoolFile, Time());
  Monitor plain(kFile, Time());
  const Time before_origin(milliseconds(-2));
  for (const StampDetails& details : std::vector<StampDetails>{
           {"\xFF"}, {"", milliseconds(-1)}, {"", milliseconds(6)}, {"", milliseconds(1)}}) {
    EXPECT_THROW(asking.event("api", "request", before_origin, "k", details), std::runtime_error);
    EXPECT_NO_THROW(plain.event("api", "request", before_origin, "k", details));
  }
  EXPECT_NO_THROW(asking.event("api", "request", before_origin, "k", {"pod-1", milliseconds(2)}));
}

TEST_F(Client, AnEmittersInstanceDecidesWhetherEventsKeepTheirOrder) {
  write_file(kPoolFile);
  start();
  Emitter emitter(directory());
  emitter.emit_at(Time(milliseconds(10)), "request", "same", {"pod-1"});
  emitter.emit_at(Time(milliseconds(11)), "reply", "same", {"pod-1"});
  emitter.emit_at(Time(milliseconds(50)), "request", "other", {"pod-1"});
  emitter.emit_at(Time(milliseconds(51)), "reply", "other", {"pod-2"});
  emitter.emit_at(Time(milliseconds(200)), "reply", "unasked");
  emitter.emit_at(Time(milliseconds(900)), "request", "last");
  EXPECT_EQ(std::get<Verdict>(Watcher(directory(), 1).next(kPatience).value().body).key, "other");
}

TEST(Embedded, AnOwnSkewSettlesADoubt) {
  Monitor monitor(kPoolFile, Time());
  monitor.event("api", "request", Time(milliseconds(10)), "k", {"pod-1", milliseconds(0)});
  monitor.event("api", "reply", Time(milliseconds(43)), "k", {"pod-2", milliseconds(0)});
  monitor.heartbeat("api", Time(milliseconds(100)));
  const std::vector<Verdict> verdicts = monitor.verdicts();
  ASSERT_FALSE(verdicts.empty());
  EXPECT_EQ(verdicts.back().kind, VerdictKind::kFalse);
}

TEST(Embedded, EventsThatNoTimingFitsGiveANoticeOnce) {
  Monitor monitor(R"(host = [
  { name = "api", skew = "5ms", drift = "0ppm", actions = ["send", "done"] },
  { name = "worker", skew = "5ms", drift = "0ppm", actions = ["recv", "answer"] }]
property = [{ name = "p", pattern = "response", trigger = "send", response = "done", within = "1s", alphabet = ["recv", "answer"], causes = [["send", "recv"], ["answer", "done"]] }]
)",
                  Time());
  monitor.event("api", "send", Time(milliseconds(10)));
  monitor.event("worker", "recv", Time(milliseconds(10)));
  monitor.event("worker", "answer", Time(milliseconds(24)));
  monitor.event("api", "done", Time(milliseconds(22)));
  for (const char* host : {"api", "worker"}) monitor.heartbeat(host, Time(milliseconds(5000)));
  EXPECT_TRUE(monitor.verdicts().empty());
  const std::vector<Notice> notices = monitor.notices();
  ASSERT_EQ(notices.size(), 1U);
  EXPECT_EQ(notices[0].kind, "clock");
  EXPECT_THAT(notices[0].message, HasSubstr("`jitter` at least 1ms"));
  EXPECT_TRUE(monitor.notices().empty());
}

TEST(Embedded, BadInputThrowsAndChangesNothing) {
  EXPECT_THROW(Monitor{kFile}, std::runtime_error);
  Monitor monitor(kFile, Time());
  monitor.event("api", "request", Time(milliseconds(10)), "k");
  EXPECT_THROW(monitor.event("api", "reply", Time(milliseconds(9)), "k"), std::runtime_error);
  EXPECT_THROW(monitor.event("db", "reply", Time(milliseconds(11)), "k"), std::runtime_error);
  EXPECT_TRUE(monitor.verdicts().empty());
  monitor.event("api", "request", Time(milliseconds(11)));
  monitor.heartbeat("api", Time(milliseconds(51)));
  EXPECT_THROW(monitor.verdicts(), std::runtime_error) << "an event had no key";
  const std::vector<Verdict> verdicts = monitor.verdicts();
  ASSERT_EQ(verdicts.size(), 2U);
  EXPECT_EQ(verdicts[1].at, Time(milliseconds(45)));
  EXPECT_THAT(verdicts[1].reason, HasSubstr("deadline"));
}

}  // namespace
}  // namespace skewmon
