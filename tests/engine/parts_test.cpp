// The window, the pairing and the set of states, each on its own.
#include <gmock/gmock.h>

#include "engine/estimate/state_set.h"
#include "engine/run/pairing.h"
#include "property/patterns.h"

namespace skewmon::internal {
namespace {

using testing::ElementsAre;

// Requests of `api`, and replies of two workers that may share a lane.
class Parts : public testing::Test {
 protected:
  static constexpr Letter kRequest = 0;
  static constexpr Letter kReply = 1;
  static constexpr Letter kOtherReply = 2;

  static PropertySpec spec_over(const Hosts& hosts) {
    PropertySpec spec;
    const Label request = Label::resolve("request", hosts);
    const Label reply = Label::resolve("reply", hosts);
    spec.automaton = patterns::response(request, reply, {100}, std::nullopt);
    spec.causes = {{request, reply}};
    return spec;
  }
  static Event event(Letter letter, int64_t stamp, int64_t skew = 10) {
    return {{stamp - skew}, {stamp + skew}, {stamp}, letter};
  }
  [[nodiscard]] const Property& property() const { return property_; }

 private:
  Hosts hosts_{{{"api", {10}, {"request"}}, {"w1", {10}, {"reply"}}, {"w2", {10}, {"reply"}}}};
  Property property_{spec_over(hosts_), hosts_};
};

TEST_F(Parts, LikeHostsShareALaneAndAClosedLaneIsUsedAgain) {
  Window window(property());
  EXPECT_EQ(window.add(event(kRequest, 10)).lane, 0U);
  EXPECT_EQ(window.add(event(kReply, 20)).lane, 1U);
  EXPECT_EQ(window.add(event(kOtherReply, 25)).lane, 1U);
  EXPECT_EQ(window.limit({0, 0}), Moment::at({20}));
  EXPECT_EQ(window.limit({1, 1}), Moment::at({35}));
  EXPECT_EQ(window.limit({1, 2}), Moment::never());
  EXPECT_EQ(window.add(event(kReply, 50)).lane, 0U);
}

TEST_F(Parts, AnEventOfASmallerSkewHastensThoseBeforeIt) {
  Window window(property());
  window.add(event(kRequest, 100, 50));
  EXPECT_TRUE(window.add(event(kRequest, 101)).hastens_lane);
  EXPECT_EQ(window.limit({}), Moment::at({111}));
  EXPECT_EQ(window.next_closing(Moment::at({112})), Moment::never());
}

TEST_F(Parts, ALaneThatCannotBeFollowedLeavesNoCuts) {
  Window window(property());
  window.add(event(kOtherReply, 20));
  window.add(event(kReply, 21));
  EXPECT_TRUE(window.has_cuts(Moment::at({21})));
  // It is over at 23, and the other host's reply may come after that.
  window.add(event(kReply, 22, 1));
  EXPECT_FALSE(window.has_cuts(Moment::at({31})));
}

TEST_F(Parts, ALaneThatGoesBackBreaksAnInvariant) {
  Window window(property());
  window.add(event(kRequest, 20));
  EXPECT_THROW(window.add(event(kRequest, 19)), std::logic_error);
}

TEST_F(Parts, ALooseZoneBreaksAnInvariant) {
  Zone zone = Zone::zero(3);
  zone.cells()[1] = Bound::at_most(5);
  EXPECT_THROW(zone.elapse(), std::logic_error);
}

TEST_F(Parts, AnEffectWaitsForACauseThatIsStampedLater) {
  Pairing pairing(property());
  uint64_t free_effects = 0;
  pairing.offer(event(kReply, 20));
  EXPECT_FALSE(pairing.resolve_next(Moment::at({14}), free_effects));
  EXPECT_FALSE(pairing.release());
  EXPECT_EQ(pairing.wake(), Moment::at({30}));
  pairing.offer(event(kRequest, 25));
  pairing.resolve_next(Moment::at({14}), free_effects);
  const Event cause = pairing.release().value_or(Event{});
  const Event effect = pairing.release().value_or(Event{});
  EXPECT_EQ(cause.stamp, Instant{25});
  EXPECT_THAT(effect.causes, ElementsAre(cause.serial));
  EXPECT_EQ(effect.earliest, Instant{15});
  EXPECT_EQ(free_effects, 0U);
}

TEST_F(Parts, NoCausePrecedesAnEffectThatALaterEventHasHastened) {
  Pairing pairing(property());
  uint64_t free_effects = 0;
  pairing.offer(event(kReply, 20, 50));
  pairing.offer(event(kReply, 21, 1));
  pairing.offer(event(kRequest, 40));
  while (pairing.resolve_next(Moment::at({100}), free_effects)) {
  }
  EXPECT_EQ(free_effects, 2U);
}

TEST_F(Parts, AStateIsComparedWithItsOwnGenerationAlone) {
  StateSet set(property());
  const LocationId idle = property().automaton().initial;
  const Zone all = Zone::everything(3);
  Zone some = all;
  ASSERT_TRUE(some.constrain(Constraint{2, 0, Bound::at_most(5)}));
  ASSERT_NE(set.insert({}, idle, some), nullptr);
  ASSERT_NE(set.insert({}, idle, all), nullptr);
  EXPECT_EQ(set.insert({}, idle, some), nullptr);
  EXPECT_NE(set.insert({1}, idle, some), nullptr);
  set.begin_generation();
  EXPECT_NE(set.insert({}, idle, some), nullptr);
  set.compact();
  EXPECT_EQ(set.states().size(), 3U);
}

}  // namespace
}  // namespace skewmon::internal
