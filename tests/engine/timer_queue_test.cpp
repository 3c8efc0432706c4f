#include "engine/sweep/timer_queue.h"

#include <gtest/gtest.h>

#include <set>

#include "support/random.h"

namespace skewmon::internal {
namespace {

struct Owner {
  size_t number = 0;
  int64_t due = 0;
  uint64_t timer_place = kNoTimer;

  [[nodiscard]] size_t key() const { return number; }
};

TEST(TimerQueue, AgreesWithASortedSet) {
  for (uint64_t seed = 0; seed < 60; ++seed) {
    Random random(seed);
    std::vector<Owner> owners(1 + random.below(200));
    TimerQueue<Owner> queue;
    std::set<std::pair<int64_t, size_t>> model;
    const int64_t disorder = random.between(0, 3) * random.between(0, 20);
    for (int64_t now = 0; now < 1000; now += random.between(0, 1)) {
      const size_t number =
          random.percent(20) && !model.empty() ? model.begin()->second : random.below(owners.size());
      Owner& owner = owners[number];
      if (owner.timer_place != kNoTimer) {
        queue.cancel(owner);
        model.erase({owner.due, number});
      } else {
        owner = {number, now + random.between(0, disorder)};
        queue.set(owner, {owner.due});
        model.emplace(owner.due, number);
      }
      ASSERT_EQ(queue.first().owner, model.empty() ? nullptr : &owners[model.begin()->second])
          << "seed " << seed;
      if (!random.percent(5)) continue;
      std::vector<std::pair<int64_t, size_t>> soonest;
      for (const auto& timer : queue.soonest(7)) soonest.emplace_back(timer.due.ticks, timer.owner->number);
      std::vector expected(model.begin(), model.end());
      expected.resize(std::min<size_t>(7, expected.size()));
      ASSERT_EQ(soonest, expected) << "seed " << seed;
    }
  }
}

}  // namespace
}  // namespace skewmon::internal
