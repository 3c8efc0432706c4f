// What a host's clock keys and a property's lookahead change in how `check` takes a record.
#include <gmock/gmock.h>

#include "support/checked.h"
#include "support/refusal.h"

namespace skewmon::internal {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

constexpr const char* kLookingAhead = R"([[property]]
name = "ahead"
pattern = "response"
trigger = "request"
response = "reply"
within = "30ms"
lookahead = "200ms"
)";

Config clocked(const std::string& keys, const std::string& top = {}, const std::string& more = {}) {
  return parse_config(top + R"(
time_unit = "ms"
[[host]]
name = "api"
skew = "5ms"
actions = ["request", "reply"]
)" + keys + "\n[[property]]\nname = \"p\"\n" +
                          kResponse + more,
                      "f.toml");
}

// Of the first input of each property, in milliseconds.
struct Reach {
  Reach(const Config& config, const std::string& rows, CheckOptions options = {}) {
    RuleCounts counts;
    RecordSources files;
    files.push_back(std::make_unique<TraceReader>(LineReader::of_text("trace", "time,action,skew\n" + rows),
                                                  config, TraceOptions{}, counts));
    TraceCheck check(config, options, [](const Verdict&) {});
    check.run(files);
    origin = check.monitor().properties()[0]->origin().value().ns / kMillisecond.ns;
    for (const std::unique_ptr<Sweep>& sweep : check.monitor().properties())
      watermarks.push_back(sweep->inputs()[0].watermark.value().ns / kMillisecond.ns);
  }

  int64_t origin = 0;
  std::vector<int64_t> watermarks;
};

std::string going_back(const std::string& keys, int ms, Duration sort_within = {}) {
  return refusal_of([&] {
    const Reach reach(clocked(keys), "100,request\n" + std::to_string(100 - ms) + ",reply",
                      {false, {}, sort_within});
  });
}

TEST(CheckClocks, LinesMayGoBackAsFarAsTheHostDeclares) {
  const std::string unordered = "ordered = false\njitter = \"2ms\"";
  const std::string pool = "pool = true\njitter = \"2ms\"";
  EXPECT_THAT(going_back("jitter = \"2ms\"", 1), HasSubstr("give --sort-within 1ms"));
  EXPECT_EQ(going_back(unordered, 2), "accepted");
  EXPECT_THAT(going_back(unordered, 3), HasSubstr("more than the 2ms"));
  EXPECT_EQ(going_back(pool, 12), "accepted");
  EXPECT_THAT(going_back(pool, 13), HasSubstr("give --sort-within 13ms"));
  EXPECT_EQ(going_back(pool, 13, 13 * kMillisecond), "accepted");
  EXPECT_EQ(going_back(pool, 12, kMillisecond), "accepted");
}

TEST(CheckClocks, APartialRecordIsCompleteThroughItsHighestStamp) {
  EXPECT_THAT(Reach(clocked("pool = true"), "100,request\n92,reply", {true}).watermarks, ElementsAre(100));
}

TEST(CheckClocks, TheOriginIsTheEarliestDateByEachEventsOwnSkew) {
  for (const char* keys : {"skew_from = \"events\"", "skew_from = \"events\"\npool = true"}) {
    EXPECT_EQ(Reach(clocked(keys), "100,request,1\n110,reply").origin, 99);
    EXPECT_EQ(Reach(clocked(keys), "100,request,1\n101,reply,4").origin, 97);
  }
  EXPECT_EQ(Reach(clocked(""), "100,request,1").origin, 95);
}

TEST(CheckClocks, AnEventIsBeforeTheOriginByItsOwnSkew) {
  const Config config = clocked("skew_from = \"events\"", "origin = 100");
  EXPECT_EQ(Reach(config, "97,request,3").origin, 100);
  EXPECT_THAT(refusal_of([&] { const Reach reach(config, "97,request,2"); }), HasSubstr("before the origin"));
}

TEST(CheckClocks, OnlyAWholeRecordIsCompleteForEachLookahead) {
  const Config config = clocked("", "", kLookingAhead);
  EXPECT_THAT(Reach(config, "100,request").watermarks, ElementsAre(110, 310));
  EXPECT_THAT(Reach(config, "100,request", {true}).watermarks, ElementsAre(100, 100));
  EXPECT_THAT(Reach(config, "100,request", {false, Instant{} + 120 * kMillisecond}).watermarks,
              ElementsAre(120, 120));
}

}  // namespace
}  // namespace skewmon::internal
