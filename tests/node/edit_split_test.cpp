// The keys of a `split` property change hands.
#include <absl/strings/str_join.h>

#include <set>

#include "node/daemons.h"
#include "node/edited.h"

namespace skewmon::internal {
namespace {

constexpr const char* kTwoMonitors = R"("api", "worker")";
constexpr const char* kThreeMonitors = R"("api", "worker", "zed")";

std::string split_among(const char* monitors, const std::string& property = keyed_response()) {
  return property + fmt::format("split = true\nmonitors = [{}]\n", monitors) + host_text("zed");
}

class Handover : public EditedInAnyWay {
 protected:
  // A request each millisecond, of which two in three are answered 20ms later. The edit comes half way, while
  // some events are judged and some wait for the frontier.
  void hand_over(const char* before, const char* after) {
    constexpr int kRequests = 300;
    begin(split_among(before));
    std::set<std::string> unanswered;
    for (int stamp = 10; stamp < kRequests + 30; ++stamp) {
      if (stamp < kRequests + 10)
        emit("api", "request", *unanswered.insert(fmt::format("k{}", stamp)).first, stamp);
      if (const std::string key = fmt::format("k{}", stamp - 20); stamp % 3 != 0 && unanswered.erase(key) > 0)
        emit("worker", "reply", key, stamp);
      if (stamp != kRequests / 2) continue;
      edit(split_among(after), GetParam());
    }
    close_through(1000);
    std::set<std::string> reported;
    for (const char* host : {"api", "worker", "zed"}) {
      for (const std::string& line : outcomes(host)) {
        const std::string key = line.substr(0, line.find(' '));
        EXPECT_THAT(line,
                    testing::StartsWith(fmt::format("{} false@{}", key, std::stoi(key.substr(1)) + 31)));
        reported.insert(key);
      }
      const v1::Status shown = status(host);
      for (const v1::Status::Property& property : shown.properties()) EXPECT_EQ(property.open_keys(), 0U);
    }
    EXPECT_EQ(reported, unanswered);
  }
};

INSTANTIATE_TEST_SUITE_P(By, Handover, testing::Values(By::kStop, By::kCrash, By::kReload), way_name);

TEST_P(Handover, FromTwoMonitorsToThree) {
  hand_over(kTwoMonitors, kThreeMonitors);
  EXPECT_EQ(property_notices("api"), Lines{"started"});
  EXPECT_THAT(outcomes("zed"), testing::Not(testing::IsEmpty()));
}

TEST_P(Handover, FromThreeMonitorsToTwo) {
  hand_over(kThreeMonitors, kTwoMonitors);
  EXPECT_EQ(property_notices("zed"), Lines{"stopped"});
  EXPECT_EQ(status("zed").properties_size(), 0);
}

TEST_F(Daemons, NoKeyFallsBetweenTwoMonitorsWhileEventsAreOnTheirWay) {
  const auto file = [](const char* monitors) {
    return parse_config(replaced(split_among(monitors), "origin = 0", ""), "f.toml");
  };
  begin(file(kThreeMonitors));
  set_link(false);
  std::set<std::string> unanswered;
  for (int key = 0; key < 60; ++key) {
    if (key == 30) {
      for (const HostId host : {0, 1, 2}) reload(host, file(kTwoMonitors));
    }
    emit(kApi, "request", *unanswered.insert(fmt::format("k{}", key)).first);
    if (const std::string old = fmt::format("k{}", key - 10); key % 3 != 0 && unanswered.erase(old) > 0)
      emit(kWorker, "reply", old);
  }
  set_link(true);
  pass(kSecond);
  std::set<std::string> reported;
  for (const HostId host : {0, 1, 2}) {
    for (const std::string& line : alarms(host)) reported.insert(line.substr(0, line.find(' ')));
  }
  EXPECT_EQ(reported, unanswered);
}

// The two share no link but for the handover, as neither has an action.
TEST_F(Daemons, NorWhileOneIsReloadedLongAfterTheOther) {
  const auto file = [](const char* monitor) {
    return parse_config(replaced(split_among(monitor) + host_text("zulu"), "origin = 0", ""), "f.toml");
  };
  constexpr HostId kZed = 2;
  constexpr HostId kZulu = 3;
  Lines keys;
  const auto ask = [&] {
    for (int count = 0; count < 10; ++count)
      emit(kApi, "request", keys.emplace_back(fmt::format("k{}", keys.size())));
    pass(kSecond);
  };
  begin(file(R"("zed", "zulu")"));
  for (const HostId host : {kZed, kApi, kWorker}) reload(host, file(R"("zulu")"));
  pass(kSecond);
  ask();
  reload(kZulu, file(R"("zulu")"));
  pass(kSecond);
  ask();
  Lines reported = alarms(kZed);
  EXPECT_THAT(reported, testing::Not(testing::IsEmpty()));
  for (const std::string& key : alarms(kZulu)) reported.push_back(key);
  EXPECT_THAT(reported, testing::UnorderedElementsAreArray(keys));
  EXPECT_EQ(status(kZed).properties_size(), 0);
}

TEST_F(Edited, ASecondEditDoesNotTakeBackKeysThatWereHandedOver) {
  const auto file = [](const char* monitors) {
    return split_among(monitors, kTwoHosts + std::string(R"(per_key = true
initial = "out"
accepting = ["*"]
edges = [{ from = "out", on = "request", to = "in" }, { from = "in", on = "cancel", to = "out" },
         { from = "out", on = "cancel", to = "violated" }]
)"));
  };
  begin(file(R"("api")"));
  push("api", "request", {"o1", "o2", "o3", "o4", "o5", "o6"}, 10 * kMillisecond);
  close_through(20);
  edit(file(kTwoMonitors), By::kReload);
  const Lines keys{"k1", "k2", "k3", "k4", "k5", "k6"};
  push("api", "request", keys, 30 * kMillisecond);
  close_through(40);
  ASSERT_LT(status("api").properties(0).open_keys(), 12U);
  load(file(kThreeMonitors));
  apply("api", By::kReload);
  push("api", "cancel", keys, 50 * kMillisecond);
  close_through(60);
  EXPECT_EQ(outcomes("api"), Lines{});
}

TEST_P(Handover, FromOneMonitorToASplitAmongOthers) {
  begin(keyed_response() + "monitors = [\"zed\"]\n" + host_text("zed"));
  push("api", "request", {"a", "b"}, 10 * kMillisecond);
  close_through(20);
  edit(split_among(kTwoMonitors), GetParam());
  close_through(100);
  EXPECT_EQ(outcomes("zed"), (Lines{"a false@41", "b false@41"}));
  EXPECT_EQ(property_notices("zed"), Lines{"stopped"});
}

class ExpectedHandover : public EditedInAnyWay {
 protected:
  ExpectedHandover() {
    for (int key = 0; key < 30; ++key) (key < 15 ? silent_ : healthy_).push_back(fmt::format("k{}", key));
  }
  std::string file(const char* monitors) {
    return split_among(monitors, kTwoHosts + fmt::format(R"(per_key = true
pattern = "recurrence"
action = "request"
within = "30ms"
expected_keys = ["{}", "{}"]
)",
                                                         absl::StrJoin(silent_, R"(", ")"),
                                                         absl::StrJoin(healthy_, R"(", ")")));
  }
  void report_all() {
    for (const Lines* keys : {&silent_, &healthy_}) push("api", "request", *keys, 10 * kMillisecond);
  }
  // The old monitor of a silent key finishes its round, and the new one goes on.
  void hand_over_and_check(const std::string& after) {
    edit(after, GetParam());
    for (int stamp = 30; stamp < 400; stamp += 20) push("api", "request", healthy_, stamp * kMillisecond);
    close_through(400);
    Lines all;
    for (const char* host : {"api", "worker", "zed"}) {
      for (const std::string& line : outcomes(host)) {
        EXPECT_THAT(silent_, testing::Contains(line.substr(0, line.find(' ')))) << host << ": " << line;
        all.push_back(line);
      }
    }
    for (const std::string& key : silent_) {
      EXPECT_THAT(all, testing::Contains(key + " false@41"));
      EXPECT_THAT(outcomes(share_of(key, 2) == 0 ? "api" : "worker"),
                  testing::Contains(testing::StartsWith(key + " false@3")));
    }
    EXPECT_EQ(property_notices("zed"), Lines{"stopped"});
  }

 private:
  Lines silent_;
  Lines healthy_;
};

INSTANTIATE_TEST_SUITE_P(By, ExpectedHandover, testing::Values(By::kStop, By::kCrash, By::kReload), way_name);

TEST_P(ExpectedHandover, OnlySilentKeysAreReported) {
  begin(file(kThreeMonitors));
  report_all();
  close_through(20);
  hand_over_and_check(file(kTwoMonitors));
}

TEST_P(ExpectedHandover, AlsoBeforeTheOriginIsKnown) {
  // The property then waits for worker's first line.
  const auto waiting = [&](const char* monitors) {
    return replaced(replaced(file(monitors), "origin = 0", ""), R"(["reply"])", R"(["request"])");
  };
  begin(waiting(kThreeMonitors));
  push("api", "", {""}, kMillisecond);
  report_all();
  emit("api", "", "", 20);
  pass();
  ASSERT_FALSE(status("worker").properties(0).has_origin_ns());
  hand_over_and_check(waiting(kTwoMonitors));
}

}  // namespace
}  // namespace skewmon::internal
