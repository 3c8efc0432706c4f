// Each operation against its definition, point by point. Constants are multiples of kGrain, so the whole
// numbers between them stand for the fractions of dense time.
#include <gtest/gtest.h>

#include "support/random.h"
#include "zone/zone_set.h"

namespace skewmon::internal {
namespace {

constexpr ClockId kSize = 4;
constexpr int64_t kGrain = 8;
constexpr int64_t kFarthest = 20 * kGrain;
constexpr int kSamples = 400;

using Valuation = std::array<int64_t, kSize>;

bool satisfies(const Valuation& point, const Constraint& c) {
  return Bound::at_most(point[c.left] - point[c.right]) <= c.bound;
}

bool has(const Zone& zone, const Valuation& point) {
  for (ClockId left = 0; left < kSize; ++left) {
    for (ClockId right = 0; right < kSize; ++right) {
      if (!satisfies(point, {left, right, zone.bound(left, right)})) return false;
    }
  }
  return true;
}

bool has(const ZoneSet& zones, const Valuation& point) {
  return std::any_of(zones.begin(), zones.end(), [&](const Zone& zone) { return has(zone, point); });
}

bool is_tight(const Zone& zone) {
  for (ClockId a = 0; a < kSize; ++a) {
    for (ClockId b = 0; b < kSize * kSize; ++b) {
      if (zone.bound(a, b / kSize) > zone.bound(a, b % kSize) + zone.bound(b % kSize, b / kSize))
        return false;
    }
  }
  return true;
}

Valuation delayed(Valuation point, int64_t delay) {
  for (ClockId clock = 1; clock < kSize; ++clock) point[clock] += delay;
  return point;
}

template <typename Holds>
bool for_some(int64_t least, Holds holds) {
  for (int64_t value = least; value <= kFarthest; ++value) {
    if (holds(value)) return true;
  }
  return false;
}

class ZoneLaws : public testing::Test {
 protected:
  Constraint any_constraint() {
    const ClockId left = random_.below(kSize);
    const ClockId right = (left + 1 + random_.below(kSize - 1)) % kSize;
    const int64_t value = random_.between(right == 0 ? 0 : -3, left == 0 ? 0 : 4) * kGrain;
    return {left, right, random_.percent(50) ? Bound::below(value) : Bound::at_most(value)};
  }
  Zone any_zone() {
    Zone zone = Zone::everything(kSize);
    for (uint32_t count = random_.below(6); count > 0; --count) {
      if (Zone smaller = zone; smaller.constrain(any_constraint())) zone = smaller;
    }
    return zone;
  }
  ClockId any_clock() { return 1 + random_.below(kSize - 1); }

  // `actual` and `expected` must agree on random points, and enough of those must fall on each side.
  template <typename Actual, typename Expected>
  void compare(Actual actual, Expected expected) {
    for (int sample = 0; sample < 40; ++sample) {
      Valuation point{};
      for (ClockId clock = 1; clock < kSize; ++clock)
        point[clock] = random_.percent(20) ? 0 : 2 * random_.between(0, 5 * kGrain / 2);
      ASSERT_EQ(actual(point), expected(point));
      ++(expected(point) ? inside_ : outside_);
    }
  }
  template <typename Expected>
  void expect_zone(const Zone& zone, bool is_nonempty, Expected expected) {
    ASSERT_TRUE(!is_nonempty || is_tight(zone));
    compare([&](const Valuation& point) { return is_nonempty && has(zone, point); }, expected);
  }
  void TearDown() override {
    EXPECT_GT(inside_, kSamples);
    EXPECT_GT(outside_, kSamples);
  }

 private:
  Random random_{7};
  int inside_ = 0;
  int outside_ = 0;
};

TEST_F(ZoneLaws, ConstrainAndIntersectAreConjunction) {
  for (int sample = 0; sample < kSamples; ++sample) {
    const Zone zone = any_zone();
    const Zone other = any_zone();
    const Constraint constraint = any_constraint();
    Zone result = zone;
    const bool is_nonempty = result.constrain(constraint) && result.intersect(other);
    expect_zone(result, is_nonempty, [&](const Valuation& p) {
      return has(zone, p) && has(other, p) && satisfies(p, constraint);
    });
    ASSERT_TRUE(!is_nonempty || (zone.includes(result) && other.includes(result)));
  }
}

TEST_F(ZoneLaws, DelaysGoForwardAndBack) {
  for (int sample = 0; sample < kSamples; ++sample) {
    const Zone zone = any_zone();
    Zone later = zone;
    Zone earlier = zone;
    Zone strictly_earlier = zone;
    later.elapse();
    earlier.rewind();
    const bool is_nonempty = strictly_earlier.rewind_strictly();
    const auto reaches = [&](int64_t least, int64_t sign) {
      return [&zone, least, sign](const Valuation& p) {
        return for_some(least, [&](int64_t d) { return has(zone, delayed(p, sign * d)); });
      };
    };
    expect_zone(later, true, reaches(0, -1));
    expect_zone(earlier, true, reaches(0, 1));
    expect_zone(strictly_earlier, is_nonempty, reaches(1, 1));
  }
}

TEST_F(ZoneLaws, ResetAndForgetLoseOneClock) {
  for (int sample = 0; sample < kSamples; ++sample) {
    const Zone zone = any_zone();
    const ClockId clock = any_clock();
    Zone reset = zone;
    Zone forgotten = zone;
    reset.reset(clock);
    forgotten.forget(clock);
    const auto at_some_value = [&](Valuation p) {
      return for_some(0, [&](int64_t value) {
        p[clock] = value;
        return has(zone, p);
      });
    };
    expect_zone(forgotten, true, at_some_value);
    expect_zone(reset, true, [&](const Valuation& p) { return p[clock] == 0 && at_some_value(p); });
  }
}

TEST_F(ZoneLaws, GuardCarvesTheSameZone) {
  for (int sample = 0; sample < kSamples; ++sample) {
    const Zone zone = any_zone();
    Zone carved = Zone::everything(kSize);
    ASSERT_TRUE(carved.constrain(zone.guard()));
    ASSERT_TRUE(carved == zone);
    const ClockId clock = any_clock();
    carved.shift(clock, kGrain);
    expect_zone(carved, true, [&](Valuation p) {
      p[clock] -= kGrain;
      return has(zone, p);
    });
  }
}

TEST_F(ZoneLaws, SetsSubtractMergeAndCover) {
  for (int sample = 0; sample < kSamples; ++sample) {
    const Zone whole = any_zone();
    ZoneSet holes(any_zone());
    holes.add(any_zone());
    ZoneSet rest(whole);
    rest.subtract(holes);
    rest.merge();
    compare([&](const Valuation& p) { return has(rest, p); },
            [&](const Valuation& p) { return has(whole, p) && !has(holes, p); });
    ASSERT_EQ(holes.covers(whole), rest.empty());
    for (const Zone& hole : holes) rest.add(hole);
    ASSERT_TRUE(rest.covers(whole));
  }
}

TEST(Bound, OverflowIsAnErrorAndNotAWrongSum) {
  EXPECT_EQ(Bound::at_most(2) + Bound::below(3), Bound::below(5));
  EXPECT_EQ(Bound::at_most(2) + Bound::at_most(-3), Bound::at_most(-1));
  EXPECT_THROW(std::ignore = Bound::at_most(INT64_MAX / 3) + Bound::at_most(INT64_MAX / 3),
               std::overflow_error);
}

}  // namespace
}  // namespace skewmon::internal
