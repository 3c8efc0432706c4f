// Edits of limits, names, skews and meaning.
#include "node/daemons.h"
#include "node/edited.h"

namespace skewmon::internal {
namespace {

INSTANTIATE_TEST_SUITE_P(By, EditedInAnyWay, testing::Values(By::kStop, By::kCrash, By::kReload), way_name);
INSTANTIATE_TEST_SUITE_P(By, EditedByRestart, testing::Values(By::kStop, By::kCrash), way_name);

TEST_P(EditedInAnyWay, RaisingMaxKeysKeepsPendingDeadlines) {
  begin(keyed_response() + "max_keys = 2\n");
  emit("api", "request", "a", 10);
  emit("api", "request", "b", 11);
  close_through(20);
  edit(keyed_response() + "max_keys = 3\n", GetParam());
  emit("api", "request", "c", 22);
  close_through(100);
  expect_outcomes({"a false@41", "b false@42", "c false@53"});
}

TEST_P(EditedInAnyWay, LoweringMaxKeysLosesNoRunAndRefusesOnlyNewKeys) {
  begin(keyed_response());
  emit("api", "request", "a", 10);
  emit("api", "request", "b", 11);
  emit("api", "request", "c", 12);
  close_through(20);
  for (int times = 0; times < 2; ++times)
    edit(keyed_response() + "max_keys = 1\n", times == 0 ? GetParam() : By::kCrash);
  EXPECT_EQ(status("api").properties(0).open_keys(), 3U);
  EXPECT_EQ(status("api").properties(0).refused_events(), 0U);
  close_through(100);
  expect_outcomes({"a false@41", "b false@42", "c false@43"});
  emit("api", "request", "d", 200);
  emit("api", "request", "e", 201);
  close_through(210);
  EXPECT_EQ(status("api").properties(0).refused_events(), 1U);
}

// Wherever the frontier stands, also on the very date of a verdict.
TEST_P(EditedInAnyWay, NoVerdictIsRepeatedOrLost) {
  begin(keyed_response());
  emit("api", "request", "a", 10);
  emit("api", "request", "b", 12);
  for (int stamp = 38; stamp < 47; ++stamp) {
    close_through(stamp);
    edit(keyed_response() + fmt::format("max_keys = {}\n", stamp), GetParam());
  }
  for (const char* host : {"api", "worker"}) {
    EXPECT_THAT(verdicts(host), testing::UnorderedElementsAre("a possibly_false@39", "a false@41",
                                                              "b possibly_false@41", "b false@43"));
  }
}

TEST_F(Edited, AVerdictOnTheDateOfTheCheckpointIsNotRepeatedAfterACrashAndAnEdit) {
  begin(keyed_response());
  emit("api", "request", "a", 10);
  close_through(40);
  edit(keyed_response(), By::kStop);
  close_through(100);
  edit(keyed_response() + "max_keys = 5\n", By::kCrash);
  for (const char* host : {"api", "worker"})
    EXPECT_EQ(verdicts(host), (Lines{"a possibly_false@39", "a false@41"}));
}

TEST_P(EditedInAnyWay, NamesOfLocationsAndClocksAreNoPartOfTheMeaning) {
  const auto file = [](const char* idle, const char* waiting, const char* clock) {
    return kTwoHosts + fmt::format(R"(clocks = ["{2}"]
initial = "{0}"
accepting = ["*"]
edges = [
  {{ from = "{0}", on = "request", reset = ["{2}"], to = "{1}" }},
  {{ from = "{1}", on = "reply", to = "{0}" }},
  {{ from = "{1}", after = "{2} > 30ms", to = "violated" }},
]
)",
                                   idle, waiting, clock);
  };
  begin(file("one", "other", "x"));
  emit("api", "request", "", 10);
  close_through(20);
  edit(file("other", "one", "y"), GetParam());
  close_through(100);
  expect_outcomes({"p false@41"});
}

TEST_P(EditedInAnyWay, APropertyWhoseMeaningChangedStartsAfresh) {
  begin(keyed_response());
  emit("api", "request", "old", 10);
  close_through(20);
  edit(replaced(keyed_response(), "30ms", "40ms"), GetParam());
  emit("api", "request", "new", 200);
  close_through(300);
  EXPECT_EQ(outcomes("worker"), Lines{"new false@241"});
  EXPECT_EQ(property_notices("worker"), Lines{"started"});
}

TEST_P(EditedInAnyWay, AMonitorThatStaysKeepsItsRuns) {
  begin(keyed_response());
  emit("api", "request", "a", 10);
  close_through(20);
  edit(keyed_response() + "monitors = [\"api\"]\n", GetParam());
  close_through(100);
  EXPECT_EQ(outcomes("api"), Lines{"a false@41"});
  EXPECT_EQ(property_notices("api"), Lines{});
  EXPECT_EQ(outcomes("worker"), Lines{});
  EXPECT_EQ(property_notices("worker"), Lines{"stopped"});
}

TEST_P(EditedByRestart, ARequestKeepsTheSkewThatWasLoweredSince) {
  begin(replaced(keyed_response(), "1ms", "5ms"));
  emit("api", "request", "old", 10);
  close_through(20);
  edit(keyed_response(), GetParam());
  emit("api", "request", "new", 100);
  close_through(200);
  for (const char* host : {"api", "worker"}) {
    EXPECT_EQ(verdicts(host),
              (Lines{"old possibly_false@35", "old false@45", "new possibly_false@129", "new false@131"}));
  }
}

TEST_P(EditedByRestart, AnEventThatWasNotYetDeliveredKeepsTheSkewThatWasRaisedSince) {
  begin(keyed_response());
  set_link(false);
  emit("api", "request", "old", 10);
  edit(replaced(keyed_response(), "1ms", "5ms"), GetParam());
  emit("api", "request", "new", 100);
  set_link(true);
  close_through(200);
  expect_outcomes({"old false@41", "new false@135"});
}

TEST_P(EditedByRestart, ARelayPassesOnWhereTheSkewChanged) {
  const std::string file = keyed_response() + host_text("zed") + "relays = [\"api\", \"worker\"]\n";
  begin(file);
  set_link(false);
  emit("api", "request", "old", 10);
  edit(replaced(file, "1ms", "5ms"), GetParam());
  emit("api", "request", "new", 100);
  cluster().set_network(
      [](HostId from, HostId to) { return std::vector(from + to == kApi + kWorker ? 0 : 1, kMillisecond); });
  close_through(200);
  pass();
  expect_outcomes({"old false@41", "new false@135"});
}

TEST_F(Daemons, AnEventHeldUnderLatenessKeepsItsSkewThoughNoWatermarkWasGivenYet) {
  const auto file = [](const char* skew) {
    return parse_config(replaced(keyed_response(), R"(skew = "1ms")", skew), "f.toml");
  };
  begin(file("skew = \"5ms\"\nlateness = \"10s\""));
  const Instant stamp = cluster().now(kApi).wall;
  ASSERT_EQ(emit(kApi, "request", "k", {}, stamp), "accepted");
  for (const HostId host : {kApi, kWorker}) {
    cluster()[host].config = file("skew = \"1ms\"\nlateness = \"10s\"");
    restart(host, {});
  }
  pass(12 * kSecond);
  EXPECT_LT(cluster()[kApi].steps, 1000U) << "it must sleep until its record starts";
  for (const HostId host : {kApi, kWorker})
    EXPECT_EQ(cluster().entries(host).back().verdict().at_ns(), (stamp + 35 * kMillisecond).ns);
}

}  // namespace
}  // namespace skewmon::internal
