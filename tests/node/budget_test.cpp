// Work that takes more than one step: heavy properties and large checkpoints.
#include "node/daemons.h"
#include "node/edited.h"

namespace skewmon::internal {
namespace {

constexpr HostId kLeaders = 5;

// The lead must change hands once a minute, so every order of overlapping events counts. Only h0 monitors
// that. All monitor "light".
std::string heavy_and_light() {
  std::string text;
  std::string edges;
  for (HostId host = 0; host < kLeaders; ++host) {
    text += host_text(fmt::format("h{}", host).c_str(), R"("lead", "ask", "answer")");
    edges += fmt::format(R"({{ from = "h{}", after = "x > 60s", to = "violated" }},)", host);
    for (HostId other = 0; other < kLeaders; ++other) {
      if (other != host)
        edges +=
            fmt::format(R"({{ from = "h{0}", on = "h{1}/lead", reset = ["x"], to = "h{1}" }},)", host, other);
    }
  }
  return text + fmt::format(R"([[property]]
name = "p"
monitors = ["h0"]
clocks = ["x"]
initial = "h0"
accepting = ["*"]
edges = [{}]
[[property]]
name = "light"
pattern = "response"
trigger = "h0/ask"
response = "h0/answer"
within = "30ms"
)",
                            edges);
}

TEST_F(Daemons, AHeavyPropertyFallsBehindSaysSoAndHoldsUpNothingElse) {
  constexpr uint32_t kEvents = 75;
  begin(parse_config(heavy_and_light(), "f.toml"));
  cluster()[0].step_time = 2 * kMillisecond;
  v1::Request lead;
  lead.set_version(kProtocolVersion);
  lead.mutable_push()->add_events()->set_action("lead");
  // Five events of each host in every 2ms.
  for (uint32_t event = 0; event < kEvents; ++event) {
    cluster().request(event % kLeaders, lead, [](const v1::Reply&) {});
    pass(80 * kMicrosecond);
  }
  const auto heavy = [&] { return status(0).properties(0); };
  for (int waits = 0; waits < 1000 && heavy().events() < kEvents / 3; ++waits) pass(kMillisecond);
  v1::Request ask = lead;
  ask.mutable_push()->mutable_events(0)->set_action("ask");
  cluster().request(0, ask, [](const v1::Reply&) {});
  const Instant asked = cluster().now(0).wall;
  const uint64_t steps = cluster()[0].steps;
  pass(42 * kMillisecond);
  for (const HostId host : {0, 1}) EXPECT_EQ(alarms(host), Lines{"light"});
  EXPECT_GT(status(1).hosts(0).watermark_ns(), (asked + 30 * kMillisecond).ns);
  EXPECT_GE(cluster()[0].steps, steps + 20);
  EXPECT_GT(heavy().behind_ns(), 0);
  EXPECT_LT(heavy().events(), kEvents);

  pass(5 * kSecond);
  EXPECT_EQ(heavy().behind_ns(), 0);
  EXPECT_EQ(heavy().events(), kEvents);
}

Lines checkpoint_bytes(Journal& journal) {
  CheckpointStore store(journal, "p");
  Lines bytes{store.header().SerializeAsString()};
  store.read_parts([&](std::string_view part) { bytes.emplace_back(part); });
  return bytes;
}

// Two daemons have the same runs, and only one is asked.
TEST_F(Edited, AskingForStatusChangesNoByteOfTheCheckpoint) {
  begin(kTwoHosts + std::string(kResponse));
  for (int slot = 0; slot < 40; ++slot) {
    push(slot % 2 == 0 ? "api" : "worker", slot % 2 == 0 ? "request" : "reply", {""},
         (2000 + 300 * slot) * kMicrosecond);
    pass(kMillisecond);
    status("api");
  }
  ASSERT_GT(status("api").properties(0).states(), 1U);
  for (const char* host : {"api", "worker"}) member(host).node->stop();
  EXPECT_EQ(checkpoint_bytes(*member("api").journal), checkpoint_bytes(*member("worker").journal));
}

TEST_F(Edited, ACheckpointOfManyPartsCountsOnlyOnceWhole) {
  constexpr size_t kKeys = 30'000;
  set_max_backlog(1'000'000);
  const std::string file = keyed_response() + "monitors = [\"api\"]\n";
  begin(file);
  Lines keys;
  for (size_t key = 0; key < kKeys; ++key) keys.push_back(fmt::format("request-{}", key));
  const uint64_t last_part = header("api").last_part();
  Journal& journal = *member("api").journal;
  emit("worker", "", "", 20);
  push("api", "request", keys, 10 * kMillisecond);
  push("api", "", {""}, 20 * kMillisecond);
  for (int steps = 0; steps < 1000 && journal.ends("checkpoint/p").second <= last_part; ++steps)
    pass(kMicrosecond);
  ASSERT_GT(journal.ends("checkpoint/p").second, last_part);
  ASSERT_EQ(header("api").last_part(), last_part);

  edit(file, By::kCrash);
  EXPECT_GT(header("api").last_part(), header("api").first_part() + 2);
  edit(file, By::kCrash);
  EXPECT_EQ(status("api").properties(0).open_keys(), kKeys);
  keys.pop_back();
  push("worker", "reply", keys, 25 * kMillisecond);
  close_through(100);
  EXPECT_EQ(outcomes("api"), Lines{"request-29999 false@41"});
}

}  // namespace
}  // namespace skewmon::internal
