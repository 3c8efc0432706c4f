// Generations that come and go while the follower does not look.
#include "follow/follow_bench.h"

namespace skewmon::internal {
namespace {

class FollowUnseen : public FollowTest {
 protected:
  void rotate_with(const std::string& line, const std::string& to) {
    append("app.log", line + "\n");
    move("app.log", to);
  }
};

TEST_F(FollowUnseen, ALinkToTheFolderMayBePointedElsewhere) {
  for (const char* followed : {"current/app.log", "current/*.log"}) {
    FollowBench bench;
    bench.name = followed;
    bench.append("r1/app.log", "a\n");
    bench.link("current", "r1");
    bench.settle();
    bench.append("r2/app.log", "c\n");
    bench.link("current", "r2");
    bench.append("r1/app.log", "b\n");
    EXPECT_EQ(bench.settle(), (Lines{"a", "b", "c"})) << followed;
    bench.crash();
    bench.append("r2/app.log", "d\n");
    bench.append("r3/app.log", "e\n");
    bench.link("current", "r3");
    EXPECT_EQ(bench.settle(), (Lines{"a", "b", "c", "d", "e"})) << followed;
    bench.link("current", "r2");
    bench.append("r2/app.log", "f\n");
    EXPECT_EQ(bench.settle(), (Lines{"a", "b", "c", "d", "e", "f"})) << followed;
    EXPECT_THAT(bench.daemon.warnings, testing::IsEmpty()) << followed;
  }
}

TEST_F(FollowUnseen, AFolderThatTheLinkMayHaveLedToIsAGap) {
  name = "current/logs/app.log";
  append("releases/1/logs/app.log", "a\n");
  link("current", "releases/1");
  settle();
  crash();
  append("releases/2/logs/app.log", "b\n");
  append("releases/3/logs/app.log", "c\n");
  link("current", "releases/3");
  EXPECT_EQ(settle(), (Lines{"a", "c"}));
  EXPECT_EQ(take_gaps().size(), 1U);
}

TEST_F(FollowUnseen, CopiesOfAnEmptyLogAreReadIfNamedLikeAnEarlierOne) {
  begin();
  copy_and_truncate("app.log", "app.1.log");
  settle();
  crash();
  append("app.log", "b\n");
  copy_and_truncate("app.log", "app.2.log");
  append("app.log", "c\n");
  EXPECT_EQ(settle(), (Lines{"a", "b", "c"}));
}

TEST_F(FollowUnseen, OtherCopiesOfAnEmptyLogAreAGap) {
  append("app.log", "");
  settle();
  for (const bool is_stopped : {true, false}) {
    if (is_stopped) crash();
    append("app.log", "lost\n");
    copy_and_truncate("app.log", is_stopped ? "app.1.log" : "app.2.log");
    EXPECT_EQ(settle(), Lines{});
    EXPECT_THAT(take_gaps(), testing::Not(testing::IsEmpty()));
  }
}

TEST_F(FollowUnseen, ALogThatHadNoFileMayHaveBeenRotatedToo) {
  begin();
  move("app.log", "app.1.log");
  settle();
  settle(kHour);
  crash();
  rotate_with("b", "app.2.log");
  append("app.log", "c\n");
  EXPECT_EQ(settle(), (Lines{"a", "b", "c"}));
}

TEST_F(FollowUnseen, SvlogdsRotationsAreRead) {
  begin();
  rotate_with("b", "@4000000069a4079a0b3c1f2c.s");
  rotate_with("c", "@4000000069a4079b1e00aa14.u");
  append("app.log", "d\n");
  EXPECT_EQ(settle(), (Lines{"a", "b", "c", "d"}));
}

TEST_F(FollowUnseen, AStrangeNameIsAGapAfterTheShortestStall) {
  begin();
  rotate_with("b", "first.txt");
  rotate_with("lost", "second.txt");
  append("app.log", "c\n");
  EXPECT_EQ(settle(), (Lines{"a", "b", "c"}));
  EXPECT_EQ(take_gaps().size(), 1U);
}

TEST_F(FollowUnseen, AnotherLogThatIsRotatedAlongWithItIsNoGap) {
  begin();
  move("app.log", "app.log.1");
  append("app-2.log", "of another log\n");
  append("app.log", "b\n");
  backdate("app-2.log", Duration{} - kSecond);
  EXPECT_EQ(settle(), (Lines{"a", "b"}));
}

TEST_F(FollowUnseen, MoreRotationsThanAreKeptAreAGap) {
  begin();
  for (const char* line : {"b", "lost", "c"}) rotate_with(line, "app.log.1");
  append("app.log", "d\n");
  EXPECT_EQ(settle(), (Lines{"a", "b", "c", "d"}));
  EXPECT_EQ(take_gaps().size(), 1U);
}

TEST_F(FollowUnseen, RotationsThatWereOnlyCompressedAreNoGap) {
  begin();
  rotate_with("b", "app.log.2");
  compress("app.log.2", false);
  rotate_with("c", "app.log.1");
  append("app.log", "d\n");
  EXPECT_EQ(settle(), (Lines{"a", "b", "c", "d"}));
}

TEST_F(FollowUnseen, AnEmptyLogThatWasCompressedWithItsExtensionLastIsNoGap) {
  begin();
  move("app.log", "app.1.log");
  append("app.log", "");
  backdate("app.1.log", kHour);
  settle();
  compress("app.1.log");
  crash();
  rotate_with("b", "app.2.log");
  append("app.log", "c\n");
  compress("app.2.log");
  EXPECT_EQ(settle(), (Lines{"a", "b", "c"}));
}

}  // namespace
}  // namespace skewmon::internal
