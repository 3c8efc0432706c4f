// An event's instance and skew, from a push to the journals of all daemons.
#include "node/daemons.h"
#include "node/details_text.h"

namespace skewmon::internal {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

constexpr const char* kAsksForBoth = "pool = true\nskew_from = \"events\"\n";

Config api_with(const std::string& keys, const std::string& more = {}) {
  return live_config(more, "name = \"api\"", ("name = \"api\"\n" + keys).c_str());
}

v1::Event detailed(const std::string& instance, std::optional<Duration> skew = {},
                   std::optional<Instant> stamp = {}) {
  v1::Event event;
  event.set_action("request");
  event.set_key("k");
  event.set_instance(instance);
  if (skew) event.set_skew_ns(skew->ns);
  if (stamp) event.set_stamp_ns(stamp->ns);
  return event;
}

class Details : public Daemons {
 protected:
  // Returns the reason for a refusal, or "accepted".
  std::string push(const v1::Event& event) { return push({event}, cluster()); }
  static std::string push(const std::vector<v1::Event>& events, VirtualCluster& to) {
    v1::Request request;
    request.set_version(kProtocolVersion);
    request.mutable_push()->mutable_events()->Add(events.begin(), events.end());
    std::string outcome = "no reply";
    to.request(kApi, request, [&](const v1::Reply& reply) {
      outcome =
          reply.push_result().refusals().empty() ? "accepted" : reply.push_result().refusals(0).reason();
    });
    to.run_for(10 * kMillisecond);
    return outcome;
  }
  // Of the events of api in the journal of `host`.
  std::vector<std::string> stored_at(HostId host) { return stored_in(*cluster()[host].journal); }
  static std::vector<std::string> stored_in(Journal& journal) {
    std::vector<std::string> all;
    journal.read_rows("stream/api", 0, [&](uint64_t, std::string_view bytes) {
      for (const std::string& line : details_text(parse_stored<v1::Batch>(journal, bytes)))
        all.push_back(line);
      return true;
    });
    return all;
  }
  Instant clock() { return cluster().now(kApi).wall; }
};

TEST_F(Details, TheyReachAPeerThroughARelayAndItsFilter) {
  begin(api_with(kAsksForBoth, "[[host]]\nname = \"zed\"\nskew = \"0s\"\nrelays = [\"api\"]\n"));
  cluster().set_network(
      [](HostId from, HostId to) { return std::vector(from + to == kApi + kWorker ? 0 : 1, kMillisecond); });
  v1::Event unwanted = detailed("y", kMillisecond);
  unwanted.set_action("cancel");
  EXPECT_EQ(push({detailed("x"), unwanted, detailed("", Duration{}), detailed("")}, cluster()), "accepted");
  pass(kSecond);
  EXPECT_THAT(stored_at(kApi), ElementsAre("x/", "y/1ms", "/0s", "/"));
  EXPECT_THAT(stored_at(kWorker), ElementsAre("x/", "/0s", "/"));
}

TEST_F(Details, AFlawRefusesTheEventOnlyWhereTheHostAsks) {
  v1::Event bad_instance = detailed("");
  bad_instance.mutable_unreadable()->set_instance("no instance");
  v1::Event bad_skew = detailed("");
  bad_skew.mutable_unreadable()->set_skew("no skew");
  const std::vector<std::pair<v1::Event, const char*>> flaws{
      {detailed(std::string(257, 'x')), "257 bytes"},
      {detailed("", Duration{INT64_MIN}), "negative"},
      {detailed("", Duration{INT64_MAX}), "above the 1ms"},
      {bad_instance, "no instance"},
      {bad_skew, "no skew"}};
  begin(api_with(kAsksForBoth));
  for (const auto& [event, reason] : flaws) EXPECT_THAT(push(event), HasSubstr(reason));
  EXPECT_THAT(stored_at(kApi), IsEmpty());
  begin(live_config());
  for (const auto& [event, reason] : flaws) EXPECT_EQ(push(event), "accepted");
  EXPECT_EQ(stored_at(kApi), std::vector<std::string>(flaws.size(), "/"));
}

TEST_F(Details, OnlyAReplayTakesChronysSkewFromAClient) {
  Config config = api_with("skew_from = \"chrony\"");
  begin(config);
  EXPECT_EQ(push(detailed("x", 7 * kMicrosecond)), "accepted");
  EXPECT_THAT(stored_at(kApi), ElementsAre(Not("/7us")));
  config.origin = Instant{};
  VirtualCluster replay(config, true);
  replay.start_all();
  EXPECT_THAT(push({detailed("", 7 * kMicrosecond, Instant{} - 8 * kMicrosecond)}, replay),
              HasSubstr("before the origin"));
  EXPECT_EQ(push({detailed("x", 7 * kMicrosecond, Instant{})}, replay), "accepted");
  EXPECT_THAT(stored_in(*replay[kApi].journal), ElementsAre("/7us"));
}

TEST_F(Details, AnEventThatIsDatedLateGetsAWiderSkew) {
  begin(api_with(kAsksForBoth));
  const auto aged = [](Duration age) {
    v1::Event event = detailed("", 100 * kMicrosecond);
    event.set_age_ns(static_cast<uint64_t>(age.ns));
    return event;
  };
  EXPECT_EQ(push({aged({}), aged(300 * kMicrosecond), aged(5 * kMillisecond)}, cluster()), "accepted");
  EXPECT_THAT(stored_at(kApi), ElementsAre("/100us", "/400us", "/1ms"));
}

TEST_F(Details, HeldEventsKeepThemThroughSortingAndACrash) {
  for (const bool crashes : {false, true}) {
    begin(api_with(kAsksForBoth + std::string("lateness = \"1s\"")));
    const auto ago = [&](int ms) { return clock() - ms * kMillisecond; };
    EXPECT_EQ(push({detailed("", {}, ago(1)), detailed("x", {}, ago(2)), detailed("yz", Duration{}, ago(3)),
                    detailed("", {}, ago(4))},
                   cluster()),
              "accepted");
    EXPECT_THAT(stored_at(kApi), IsEmpty());
    if (crashes) restart(kApi, kMillisecond);
    pass(3 * kSecond);
    EXPECT_THAT(stored_at(kWorker), ElementsAre("/", "yz/0s", "x/", "/"));
  }
}

TEST_F(Details, TheyOutliveNewActionsAndALowerSkew) {
  begin(api_with(kAsksForBoth));
  set_link(false);
  EXPECT_EQ(push(detailed("x", kMillisecond)), "accepted");
  const Config edited =
      live_config({}, "skew = \"1ms\"\nactions = [\"request\"",
                  (kAsksForBoth + std::string("skew = \"1us\"\nactions = [\"a\", \"request\"")).c_str());
  for (const HostId host : {kApi, kWorker}) {
    cluster()[host].config = edited;
    restart(host, kMillisecond);
  }
  set_link(true);
  pass(2 * kSecond);
  EXPECT_THAT(stored_at(kWorker), ElementsAre("x/1ms"));
  EXPECT_THAT(alarms(kWorker), ElementsAre(testing::StartsWith("k")));
}

TEST_F(Details, APeersSkewAboveItsDeclaredOneIsStillJudged) {
  begin(api_with(kAsksForBoth));
  set_link(false);
  EXPECT_EQ(push(detailed("x", kMillisecond)), "accepted");
  cluster().crash(kApi);
  Journal& journal = *cluster()[kApi].journal;
  uint64_t row = 0;
  auto batch = parse_stored<v1::Batch>(journal, next_row(journal, "stream/api", row).value());
  ASSERT_EQ(batch.own_skews_ns_size(), 1);
  batch.set_own_skews_ns(0, kLongestDuration.ns);
  journal.put_row("stream/api", row, batch.SerializeAsString());
  journal.commit();
  cluster().start(kApi);
  set_link(true);
  pass(2 * kSecond);
  EXPECT_THAT(alarms(kWorker), ElementsAre(testing::StartsWith("k")));
}

TEST_F(Details, AClockKeyTakesARestartOfEveryDaemon) {
  for (const std::string line :
       {"drift = \"0ppm\"", "jitter = \"1ms\"", "ordered = false", "pool = true", "skew_from = \"events\""}) {
    begin(live_config());
    const std::string refusal = refusal_of([&] { reload(kApi, api_with(line)); });
    EXPECT_THAT(refusal, HasSubstr("`" + line.substr(0, line.find(' ')) + "` key of host api"));
    EXPECT_THAT(refusal, HasSubstr("takes a restart"));
    cluster()[kApi].config = api_with(line);
    restart(kApi, kMillisecond);
    pass(kSecond);
    EXPECT_THAT(notices(kWorker), Contains("mismatch:api"));
    cluster()[kWorker].config = api_with(line);
    restart(kWorker, kMillisecond);
    pass(kSecond);
    EXPECT_EQ(status(kWorker).hosts(kApi).link(), v1::Status::Host::LINK_UP);
  }
}

}  // namespace
}  // namespace skewmon::internal
