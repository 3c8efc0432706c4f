// The order that spans and files have, and lack, in cases small enough to work out by hand.
#include <gmock/gmock.h>

#include "property/patterns.h"
#include "support/scenario.h"
#include "support/stored_sweep.h"

namespace skewmon::internal {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

constexpr ClockModel kOfSpans{.has_strands = true};
constexpr ClockModel kOfCoarseSpans{.tie = {.jitter = {10}, .ordered = false}, .has_strands = true};

Stamped begins(Strand strand, int64_t stamp) {
  return {.action = 0, .stamp = {stamp}, .key = "k", .strand = strand};
}
Stamped ends(Strand strand, int64_t stamp) {
  return {.action = 1, .stamp = {stamp}, .key = "k", .strand = strand};
}

Automaton one_at_a_time(const Hosts& hosts) {
  Automaton automaton;
  const LocationId idle = automaton.initial = automaton.location("idle");
  const LocationId busy = automaton.location("busy");
  automaton.edges = {{.from = idle, .on = Label::resolve("begin", hosts), .to = busy},
                     {.from = busy, .on = Label::resolve("end", hosts), .to = idle},
                     {.from = busy, .on = Label::resolve("begin", hosts), .to = kViolated}};
  automaton.accept_all();
  return automaton;
}

Automaton ends_in_time(const Hosts& hosts) {
  return patterns::response(Label::resolve("begin", hosts), Label::resolve("end", hosts), {50}, {});
}

// Of one host, with a skew of 2ns.
std::vector<Verdict> judge_spans(const ClockModel& clock, Automaton (*automaton)(const Hosts&),
                                 const std::vector<Stamped>& events, PropertySpec spec = {.rearm = true}) {
  const auto hosts = std::make_shared<const Hosts>(std::vector<Host>{{"h", {2}, {"begin", "end"}, clock}});
  spec.automaton = automaton(*hosts);
  return run_scenario({hosts, std::make_shared<const Property>(spec, *hosts), events, {}, {1000}});
}

TEST(Strands, SpansThatTouchAreInDoubtWhicheverComesFirstInTheRecord) {
  const std::vector end_first{begins(1, 10), ends(1, 20), begins(2, 20), ends(2, 30)};
  const std::vector begin_first{begins(1, 10), begins(2, 20), ends(1, 20), ends(2, 30)};
  ClockModel steady = kOfSpans;
  steady.tie.drift = Drift{};
  for (const ClockModel& clock : {kOfSpans, steady}) {
    for (const std::vector<Stamped>& events : {end_first, begin_first}) {
      EXPECT_THAT(briefly(judge_spans(clock, one_at_a_time, events)),
                  ElementsAre(Brief{"", "possibly_false", 18}, Brief{"", "inconclusive", 22}));
    }
  }
  EXPECT_THAT(judge_spans({}, one_at_a_time, end_first), IsEmpty());
  EXPECT_EQ(judge_spans({}, one_at_a_time, begin_first).back().kind, VerdictKind::kFalse);
}

TEST(Strands, StampsThatDifferStillOrderTwoSpans) {
  EXPECT_THAT(judge_spans(kOfSpans, one_at_a_time, {begins(1, 10), ends(1, 20), begins(2, 21), ends(2, 30)}),
              IsEmpty());
  EXPECT_THAT(
      briefly(judge_spans(kOfSpans, one_at_a_time, {begins(1, 10), begins(2, 20), ends(1, 21), ends(2, 30)})),
      ElementsAre(Brief{"", "possibly_false", 18}, Brief{"", "false", 22}));
}

TEST(Strands, EventsThatNameNoneKeepTheirOrderOnlyAmongThemselves) {
  const auto touching = [](Strand first, Strand second) {
    return judge_spans(kOfSpans, one_at_a_time, {begins(first, 10), ends(first, 20), begins(second, 20)});
  };
  EXPECT_THAT(touching(kNoStrand, kNoStrand), IsEmpty());
  EXPECT_EQ(touching(kNoStrand, 1).size(), 2U);
  EXPECT_EQ(touching(1, kNoStrand).size(), 2U);
}

TEST(Strands, ASpanKeepsItsOrderHoweverShortItIs) {
  for (const PropertySpec& spec :
       {PropertySpec{.rearm = true}, {.per_key = true}, {.per_key = true, .plain_episodes = false}}) {
    for (const auto& [clock, length] : {std::pair(kOfSpans, 0), {kOfCoarseSpans, 0}, {kOfCoarseSpans, 3}}) {
      EXPECT_THAT(judge_spans(clock, ends_in_time, {begins(7, 10), ends(7, 10 + length)}, spec), IsEmpty());
      EXPECT_FALSE(judge_spans(clock, ends_in_time, {begins(7, 10), ends(8, 10 + length)}, spec).empty());
    }
  }
}

TEST(Strands, AFileTakesOneLaneHoweverManyOfItsStampsAreEqual) {
  std::vector<Stamped> events;
  for (int line = 0; line < 40; ++line)
    events.insert(events.end(), {begins(1, 10), ends(1, 10), ends(2, 10)});
  EXPECT_THAT(judge_spans(kOfSpans, one_at_a_time, events), IsEmpty());
}

TEST(Strands, CausesThatTieAcrossSpansMayBePairedWrongly) {
  const auto is_pairing_guessed = [](Strand second) {
    const auto hosts = std::make_shared<const Hosts>(
        std::vector<Host>{{"h", {2}, {"begin", "end"}, {.tie = {.drift = Drift{}}, .has_strands = true}}});
    PropertySpec spec{.automaton = ends_in_time(*hosts),
                      .causes = {{Label::resolve("begin", *hosts), Label::resolve("end", *hosts)}}};
    const Scenario scenario{hosts,
                            std::make_shared<const Property>(spec, *hosts),
                            {begins(1, 10), begins(second, 10)},
                            {},
                            {1000}};
    return run_scenario(scenario).at(1).clocks.has_guessed_pairs;  // of the `false`
  };
  EXPECT_FALSE(is_pairing_guessed(1));
  EXPECT_TRUE(is_pairing_guessed(2));
}

// Whether the only key's run is a proven episode. Empty while it has none.
std::optional<bool> is_proven(Sweep& sweep) {
  for (const std::string& bytes : StoredSweep(sweep).parts) {
    stored::Part part;
    if (part.ParseFromString(bytes) && !part.runs().empty()) return part.runs(0).has_proven();
  }
  return std::nullopt;
}

// The server's span is shorter than the jitter, and the skews are far larger than either span.
void expect_proven_call(const std::vector<Host>& list, Duration lookahead) {
  const auto hosts = std::make_shared<const Hosts>(list);
  const auto label = [&](const char* action) { return Label::resolve(action, *hosts); };
  PropertySpec spec{.per_key = true,
                    .causes = {{label("send"), label("recv")}, {label("answer"), label("done")}}};
  spec.lookahead = lookahead;
  spec.automaton =
      patterns::sequence({label("send"), label("recv"), label("answer"), label("done")}, kSecond);
  Monitor monitor(hosts, {std::make_shared<const Property>(spec, *hosts)});
  monitor.start({});
  const auto observe = [&](const char* action, int64_t microseconds, const char* instance, Strand strand) {
    const ActionId id = hosts->resolve(action).front();
    const bool is_pool = (*hosts)[hosts->owner(id)].clock.pool;
    monitor.observe(id, Instant{} + kSecond + microseconds * kMicrosecond, "k",
                    {is_pool ? instance : "", std::nullopt, strand});
  };
  observe("send", 0, "client", UINT64_MAX);
  observe("recv", 0, "server", 2);
  observe("answer", 0, "server", 2);
  observe("done", 700, "client", UINT64_MAX);
  Sweep& sweep = *monitor.properties()[0];
  std::vector<Verdict> verdicts;
  std::set<bool> forms;
  for (Instant now = Instant{} + kSecond + kMillisecond; now < Instant{} + 2 * kSecond;
       now = now + 5 * kMillisecond) {
    for (HostId host = 0; host < hosts->size(); ++host) monitor.promise(host, now);
    monitor.advance(verdicts);
    if (const std::optional<bool> proven = is_proven(sweep)) forms.insert(*proven);
  }
  EXPECT_THAT(forms, ElementsAre(true));
  EXPECT_THAT(verdicts, IsEmpty());
  EXPECT_EQ(sweep.open_keys(), 0U);
}

TEST(Strands, AHealthyCallNeedsNoZones) {
  constexpr Duration kSkew = 20 * kMillisecond;
  for (const std::optional<Drift> drift : {std::optional<Drift>(), {Drift{500'000}}}) {
    for (const bool ordered : {true, false}) {
      SCOPED_TRACE(testing::Message() << "drift " << drift.has_value() << ", ordered " << ordered);
      ClockModel clock{.tie = {drift, kMillisecond, ordered}, .has_strands = true};
      for (const Duration lookahead : {Duration{}, 200 * kMillisecond}) {
        clock.pool = false;
        expect_proven_call({{"a", kSkew, {"send", "done"}, clock}, {"b", kSkew, {"recv", "answer"}, clock}},
                           lookahead);
        clock.pool = true;
        expect_proven_call({{"all", kSkew, {"send", "done", "recv", "answer"}, clock}}, lookahead);
      }
    }
  }
}

}  // namespace
}  // namespace skewmon::internal
