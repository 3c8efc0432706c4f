// The lanes of one clock, against the rules of order. They are longer than a model of verdicts could follow.
#include "engine/events/sequencer.h"

#include <gtest/gtest.h>

#include <bitset>
#include <map>

#include "engine/events/timing_front.h"
#include "property/patterns.h"
#include "support/clock_rules.h"
#include "support/stored_sweep.h"

namespace skewmon::internal {
namespace {

constexpr size_t kLaneEvents = 40;

// All its events overlap by the host's skew, and most by their own.
Scenario crowded_clock(Random& random) {
  const ClockModel clock{.tie = {Drift{}, {random.between(0, 4)}, random.percent(50)},
                         .skew_from = SkewSource::kEvents,
                         .has_strands = random.percent(80)};
  Scenario scenario{std::make_shared<const Hosts>(std::vector<Host>{{"h", {500}, {"a"}, clock}})};
  PropertySpec spec{.lookahead = {2000}};
  spec.automaton = patterns::separation(Label::resolve("a", *scenario.hosts), {1});
  scenario.property = std::make_shared<const Property>(spec, *scenario.hosts);
  const size_t strands = 2 + random.below(4);
  for (Instant stamp{5000}; scenario.events.size() < kLaneEvents;) {
    stamp.ns += random.percent(50) ? 0 : random.between(1, 3);
    scenario.events.push_back(
        {.stamp = stamp, .skew = Duration{random.between(200, 500)}, .strand = random.below(strands)});
  }
  return scenario;
}

void repack(Sequencer& sequencer) {
  std::string bytes;
  {
    ByteWriter out(bytes);
    sequencer.pack(out, {});
  }
  ByteReader in(bytes);
  sequencer.restore({});
  sequencer.unpack(in, {});
}

// In the order of their release. An event's serial is one more than its place in the record.
std::vector<Event> sequenced(const Scenario& scenario) {
  const Host& host = (*scenario.hosts)[0];
  Sequencer sequencer(*scenario.property);
  for (const Stamped& event : scenario.events) {
    const auto [earliest, latest] = interval_of(scenario, event);
    sequencer.take({.due = event.stamp - host.skew,
                    .earliest = earliest,
                    .latest = latest,
                    .stamp = event.stamp,
                    .tie = host.clock.tie,
                    .strand = host.clock.has_strands ? std::optional(event.strand) : std::nullopt});
    if (sequencer.held() % 8 == 0) repack(sequencer);
  }
  std::vector<Event> events;
  while (sequencer.held() > 0) events.push_back(sequencer.release());
  return events;
}

// The serials of the events that this one names, and of the last on its lane, which it then is.
std::vector<uint64_t> named_by(const Event& event, std::map<LaneKey, uint64_t>& last_of_lane) {
  std::vector<uint64_t> named(event.causes.begin(), event.causes.end());
  if (const uint64_t last = std::exchange(last_of_lane[event.reading->lane], event.serial); last != 0)
    named.push_back(last);
  return named;
}

TEST(Sequencer, LanesAndCausesGiveExactlyTheOrderOfTheRules) {
  for (uint64_t seed = 0; seed < 300; ++seed) {
    Random random(seed);
    const Scenario scenario = crowded_clock(random);
    const std::vector<Instant> openings = openings_by_order(scenario, scenario.events);
    std::map<LaneKey, uint64_t> last_of_lane;
    std::map<uint64_t, std::bitset<kLaneEvents>> before;
    for (const Event& event : sequenced(scenario)) {
      std::bitset<kLaneEvents> actual;
      for (const uint64_t serial : named_by(event, last_of_lane))
        (actual |= before.at(serial)).set(serial - 1);
      std::bitset<kLaneEvents> expected;
      for (size_t other = 0; other + 1 < event.serial; ++other)
        expected[other] =
            keep_their_order(scenario, scenario.events[other], scenario.events[event.serial - 1]);
      ASSERT_EQ(actual, expected) << "seed " << seed << ", event " << event.serial;
      ASSERT_EQ(event.earliest, openings[event.serial - 1]) << "seed " << seed;
      before[event.serial] = actual;
    }
    // Events at one stamp can come in any order only if their strands differ.
    if ((*scenario.hosts)[0].clock.tie.ordered) {
      ASSERT_LE(last_of_lane.size(), 5U) << "seed " << seed;
    }
  }
}

TEST(Sequencer, TheFrontKeepsEachDateThatAnEventWillName) {
  for (uint64_t seed = 0; seed < 300; ++seed) {
    Random random(seed);
    const Scenario scenario = crowded_clock(random);
    TimingFront front(*scenario.property);
    const std::vector<TimingFront::Date>& dates = front.contents().dates;
    std::map<LaneKey, uint64_t> last_of_lane;
    for (const Event& event : sequenced(scenario)) {
      for (const uint64_t serial : named_by(event, last_of_lane)) {
        ASSERT_TRUE(
            std::any_of(dates.begin(), dates.end(), [&](const auto& date) { return date.serial == serial; }))
            << "seed " << seed << ", event " << event.serial;
      }
      ASSERT_TRUE(front.add(event)) << "seed " << seed;
      if (event.reading->tie.ordered) {
        ASSERT_LE(dates.size(), 2 * last_of_lane.size()) << "seed " << seed;
      }
    }
  }
}

TEST(Sequencer, TheFrontKeepsACauseWhoseEffectMayBeInAnotherStrandOfItsHost) {
  const Hosts hosts({{"h", {5}, {"a", "b"}, {.has_strands = true}}});
  const Cause pair{Label::resolve("a", hosts), Label::resolve("b", hosts)};
  const Property property(
      {.automaton = patterns::response(pair.cause, pair.effect, {50}, {}), .causes = {pair}}, hosts);
  Sequencer sequencer(property);
  TimingFront front(property);
  for (int count = 0; count < 3; ++count) {
    sequencer.take({.due = {5}, .earliest = {5}, .latest = {15}, .stamp = {10}, .strand = 1});
    ASSERT_TRUE(front.add(sequencer.release()));
  }
  EXPECT_EQ(front.contents().dates.size(), 3U);
}

// The last checkpoint is of a date at which all events are known, and none has opened.
std::vector<std::string> stored_after(const Scenario& scenario, bool resumes) {
  auto sweep = std::make_unique<Sweep>(scenario.property);
  sweep->start({}, Beginning::kClean);
  std::vector<Verdict> verdicts;
  const auto advance = [&](Instant watermark) {
    sweep->promise(0, watermark);
    sweep->advance(verdicts, SIZE_MAX);
  };
  for (const Stamped& event : scenario.events) {
    advance(event.stamp - kNanosecond);
    if (resumes) sweep = StoredSweep(*sweep).resume(scenario.property, *scenario.hosts);
    sweep->push(0, event.stamp, {}, event.details(scenario.host_of(event).clock));
  }
  advance(scenario.events.back().stamp + Duration{400});
  EXPECT_EQ(sweep->only_run().parts().foresight->upcoming().size(), kLaneEvents);
  return StoredSweep(*sweep).parts;
}

TEST(Sequencer, CheckpointsChangeNeitherLanesNorFront) {
  for (uint64_t seed = 0; seed < 40; ++seed) {
    Random random(seed);
    const Scenario scenario = crowded_clock(random);
    ASSERT_TRUE(stored_after(scenario, true) == stored_after(scenario, false)) << "seed " << seed;
  }
}

}  // namespace
}  // namespace skewmon::internal
