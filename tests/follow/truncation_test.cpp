#include "base/limits.h"
#include "follow/follow_bench.h"

namespace skewmon::internal {
namespace {

using FollowTruncation = FollowTest;

std::string noise_lines(size_t lines) {
  std::string text;
  while (lines-- > 0) text += "# the same noise as ever\n";
  return text;
}

TEST_F(FollowTruncation, TheCopyHasWhatWasNotRead) {
  append("app.log", noise_lines(10'000));
  begin();
  append("app.log", "b\n");
  copy_and_truncate("app.log", "any name");
  append("app.log", noise_lines(10'000) + "c\nand longer than before\n");
  EXPECT_EQ(settle(), (Lines{"a", "b", "c", "and longer than before"}));
}

TEST_F(FollowTruncation, ACopyMayBeShorterThanWhatWasRead) {
  append("app.log", noise_lines(10'000));
  begin();
  copy("app.log", "app.log.1");
  append("app.log", "b\nsp");
  // The writer has paused by the time of the truncation.
  settle();
  wall_ahead = 2 * Pace::kPause;
  turn(kMillisecond);
  truncate("app.log");
  append("app.log", "lit\n");
  EXPECT_EQ(settle(), (Lines{"a", "b", "split"}));
  crash();
  EXPECT_EQ(settle().size(), 3U);
}

TEST_F(FollowTruncation, AShorterCopyIsAGapForAFollowerThatWasAway) {
  begin();
  copy("app.log", "app.log.1");
  append("app.log", "b\n");
  settle();
  crash();
  const Instant before = wall_now();
  append("app.log", "lost\n");
  truncate("app.log");
  EXPECT_EQ(settle(), (Lines{"a", "b"}));
  EXPECT_THAT(take_gaps(), testing::Contains(testing::Le(before)));
}

TEST_F(FollowTruncation, UnderASteadyWriterItIsAGap) {
  begin();
  crash();
  daemon.epoch = daemon.epoch + kMinute;
  for (int stamp = 0; stamp <= 1000; stamp += 100) append("app.log", "@" + std::to_string(stamp) + "\n");
  copy_and_truncate("app.log", "app.log.1");
  backdate("app.log.1", LogFile::at(at("app.log.1"))->written - (daemon.epoch + 1050 * kMillisecond));
  EXPECT_EQ(settle().size(), 12U);
  EXPECT_EQ(take_gaps(), std::vector{daemon.epoch + kSecond});
}

TEST_F(FollowTruncation, WithNoCopyItIsAGap) {
  begin();
  const Instant before = wall_now();
  truncate("app.log");
  append("app.log", "b\n");
  EXPECT_EQ(settle(), (Lines{"a", "b"}));
  EXPECT_THAT(take_gaps(), testing::ElementsAre(testing::Le(before)));
}

TEST_F(FollowTruncation, ASplitLineIsJoinedWheneverTheFollowerRestarts) {
  for (int restart = 0; restart < 8; ++restart) {
    FollowBench bench;
    auto next = [&, steps = 0]() mutable {
      if (steps++ == restart % 4) return bench.crash();
      bench.settle();
    };
    bench.append("app.log", "a\ns");
    bench.settle();
    next();
    bench.copy_and_truncate("app.log", "app.log.2");
    if (restart >= 4) bench.compress("app.log.2");
    next();
    bench.append("app.log", "plit\nagai");
    next();
    bench.copy_and_truncate("app.log", "app.log.1");
    bench.append("app.log", "n\n");
    next();
    EXPECT_EQ(bench.settle(), (Lines{"a", "split", "again"})) << restart;
    EXPECT_THAT(bench.daemon.warnings, testing::IsEmpty()) << restart;
  }
}

TEST_F(FollowTruncation, ACopyComesBeforeALogThatHasOnlyItsHeader) {
  append("app.log", "");
  settle();
  append("app.log", "# header\na\n");
  copy_and_truncate("app.log", "app.log.1");
  append("app.log", "# header\n");
  turn(kMillisecond);
  daemon.answer();
  EXPECT_EQ(daemon.journal.events, Lines{"a"});
}

TEST_F(FollowTruncation, AHoleOfAnySizeIsPassedOver) {
  Lines written;
  const FileDescriptor program = writer("app.log", 0);
  for (const off_t hole : {off_t{0}, off_t{0}, off_t{5000}, off_t{3} << 20, off_t{1} << 40}) {
    lseek(program.get(), hole, SEEK_CUR);
    put(program, written.emplace_back("l" + std::to_string(written.size())) + "\n");
    EXPECT_EQ(settle(), written);
    crash();
    EXPECT_EQ(settle(), written);
    if (hole < off_t{1} << 30) copy_and_truncate("app.log", "app.log." + std::to_string(written.size()));
  }
}

using FollowResuming = FollowTest;

TEST_F(FollowResuming, TheParserGetsTheFirstLineAndTheStartOfAMessage) {
  append("app.log", "# header\na\nb+\nc+\n");
  settle();
  crash();
  append("app.log", "d\n");
  EXPECT_EQ(settle(), (Lines{"a", "b+c+d"}));
  EXPECT_EQ(daemon.first_lines, Lines{"# header"});
}

TEST_F(FollowResuming, ALargeLogIsNotReadAgainToFindThePlace) {
  append("app.log", "# header\n" + noise_lines(20'000));
  begin();
  crash();
  // Reading these bytes would show other lines than before.
  const FileDescriptor spoiler = writer("app.log", 0);
  lseek(spoiler.get(), 300'000, SEEK_SET);
  put(spoiler, "\n\n\n");
  append("app.log", "b\n");
  EXPECT_EQ(settle(), (Lines{"a", "b"}));
  EXPECT_EQ(daemon.first_lines, Lines{"# header"});
  append("app.log", "c\n");
  copy_and_truncate("app.log", "app.log.1");
  EXPECT_EQ(settle(), (Lines{"a", "b", "c"}));
}

TEST_F(FollowResuming, ALineThatIsTooLongIsRefusedOnce) {
  append("app.log", "a\n" + std::string(2 * kLongestLine, 'x') + "\nb\n");
  settle();
  crash();
  append("app.log", "c\n");
  EXPECT_EQ(settle(), (Lines{"a", "too long: 2", "b", "c"}));
}

TEST_F(FollowResuming, NothingIsVouchedForWhileLinesWait) {
  begin();
  const std::optional<Duration> before = follower->complete_at();
  daemon.is_busy = true;
  append("app.log", "b\n");
  turn(kSecond);
  EXPECT_EQ(follower->complete_at(), before);
  daemon.is_busy = false;
  EXPECT_EQ(settle(), (Lines{"a", "b"}));
}

TEST_F(FollowResuming, AnIdleFollowerJournalsNextToNothing) {
  begin();
  const size_t before = daemon.marks;
  for (int turns = 0; turns < 200; ++turns) turn(100 * kMillisecond);
  EXPECT_LE(daemon.marks, before + 1);
}

TEST_F(FollowResuming, SlotsAreUsedAgain) {
  for (int round = 0; round < 60; ++round) {
    append("app.log", std::to_string(round) + "\n");
    settle();
    move("app.log", "app.log.1");
    settle(2 * kMinute);
  }
  EXPECT_EQ(settle().size(), 60U);
  EXPECT_LE(daemon.journal.bookmarks.size(), 24U);
}

// "INODE HASH LINE WRITTEN", where the hash is of the lines as they are on disk.
std::string bookmark_of_first_release(const LogFile& file, const std::vector<std::string>& lines) {
  uint64_t hash = 0;
  for (const std::string& line : lines) hash = hash * 31 + stable_hash(line);
  return testing::PrintToString(file.inode) + " " + std::to_string(hash) + " " +
         std::to_string(lines.size()) + " " + std::to_string(file.written.ns);
}

TEST_F(FollowResuming, ABookmarkOfTheFirstReleaseNamesItsLineWhereverThatIs) {
  const std::string holed = std::string(100, 0) + "a";
  for (const std::string rotation : {"none", "rename", "copytruncate"}) {
    FollowBench bench;
    bench.append("app.log", holed + "\nb\n");
    bench.daemon.journal.bookmarks[0] =
        bookmark_of_first_release(*LogFile::at(bench.at("app.log")), {holed, "b"});
    bench.append("app.log", "c\n");
    if (rotation == "rename") bench.move("app.log", "app.log.1");
    if (rotation == "copytruncate") bench.copy_and_truncate("app.log", "app.log.1");
    bench.append("app.log", "d\n");
    EXPECT_EQ(bench.settle(), (Lines{"c", "d"})) << rotation;
    bench.crash();
    EXPECT_EQ(bench.settle(), (Lines{"c", "d"})) << rotation;
    EXPECT_THAT(bench.daemon.warnings, testing::IsEmpty()) << rotation;
  }
}

TEST_F(FollowResuming, ABookmarkOfTheFirstReleaseWhoseLinesAreGoneIsAGap) {
  append("app.log", "b\n");
  const LogFile file = *LogFile::at(at("app.log"));
  daemon.journal.bookmarks[0] = bookmark_of_first_release(file, {"a"});
  EXPECT_EQ(settle(), Lines{"b"});
  EXPECT_EQ(take_gaps(), std::vector{file.written});
}

}  // namespace
}  // namespace skewmon::internal
