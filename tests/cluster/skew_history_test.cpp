#include "cluster/skew_history.h"

#include <gtest/gtest.h>

#include "support/random.h"

namespace skewmon::internal {
namespace {

std::pair<int64_t, int64_t> dates_of(const SkewHistory& skews, int64_t stamp) {
  const Interval interval = skews.interval({stamp});
  return {interval.earliest.ns, interval.latest.ns};
}

TEST(SkewHistory, AnEventKeepsTheSkewThatItWasStampedUnder) {
  SkewHistory skews(Duration{20});
  skews.change({100}, {5});
  EXPECT_EQ(dates_of(skews, 100), std::pair(80L, 120L));
  EXPECT_EQ(dates_of(skews, 101), std::pair(96L, 106L));
  EXPECT_EQ(skews.largest_between({120}, {130}), Duration{20});
  EXPECT_EQ(skews.largest_between({121}, {130}), Duration{5});
}

TEST(SkewHistory, ALargerSkewTakesBackNoPromise) {
  SkewHistory skews(Duration{5});
  skews.change({100}, {50});
  EXPECT_EQ(skews.frontier({120}), Instant{95});
  EXPECT_EQ(dates_of(skews, 120), std::pair(96L, 170L));
  EXPECT_EQ(dates_of(skews, 200), std::pair(150L, 250L));
  EXPECT_EQ(skews.largest_between({0}, {95}), Duration{5});
}

TEST(SkewHistory, WhatIsKnownOfOldStampsStands) {
  SkewHistory theirs(Duration{7});
  theirs.change({50}, {8});
  theirs.change({200}, {9});
  SkewHistory ours(Duration{5});
  ours.adopt(theirs, Instant{100});
  for (const auto& [stamp, skew] : {std::pair(100, 5), {101, 8}, {200, 8}, {201, 9}})
    EXPECT_EQ(ours.skew_of({stamp}), Duration{skew}) << stamp;
}

TEST(SkewHistory, NoLaterChangePutsAnEventBehindTheFrontier) {
  for (uint64_t seed = 0; seed < 200; ++seed) {
    Random random(seed);
    SkewHistory skews(Duration{random.between(0, 30)});
    Instant promised = kFirstInstant;
    for (Instant watermark; watermark < Instant{600}; watermark.ns += random.between(0, 6)) {
      ASSERT_GE(skews.frontier(watermark), std::exchange(promised, skews.frontier(watermark))) << seed;
      ASSERT_GE(skews.frontier(skews.watermark_for(watermark)), watermark) << seed;
      if (random.percent(60)) skews.change(watermark, {random.between(0, 30)});
      const Interval next = skews.interval(watermark + kNanosecond);
      ASSERT_GT(next.earliest, promised) << seed;
      ASSERT_LE(next.earliest, next.latest) << seed;
    }
    EXPECT_LE(skews.periods().size(), SkewHistory::kMostPeriods);
  }
}

}  // namespace
}  // namespace skewmon::internal
