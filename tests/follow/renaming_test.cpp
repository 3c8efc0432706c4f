#include "follow/follow_bench.h"

namespace skewmon::internal {
namespace {

using FollowRenaming = FollowTest;

TEST_F(FollowRenaming, WritersMayReopenAtDifferentTimesAndAcrossARestart) {
  const FileDescriptor slow = writer("app.log");
  begin();
  move("app.log", "app.log.1");
  append("app.log", "b\n");
  settle();
  put(slow, "c\n");
  EXPECT_EQ(settle(), (Lines{"a", "b", "c"}));
  crash();
  put(slow, "d\n");
  append("app.log", "e\n");
  EXPECT_EQ(settle(), (Lines{"a", "b", "c", "d", "e"}));
}

TEST_F(FollowRenaming, AFileThatWasClosedIsOpenedAgainWhenItGrows) {
  begin();
  move("app.log", "app.log.1");
  append("app.log", "b\n");
  settle();
  settle(kHour);
  move("app.log.1", "elsewhere");
  append("elsewhere", "c\n");
  EXPECT_EQ(settle(), (Lines{"a", "b", "c"}));
}

TEST_F(FollowRenaming, AWriterMayKeepADeletedFile) {
  const FileDescriptor slow = writer("app.log");
  begin();
  erase("app.log");
  append("app.log", "b\n");
  settle();
  put(slow, "c\n");
  settle();
  settle(kHour);
  EXPECT_EQ(settle(), (Lines{"a", "b", "c"}));
}

TEST_F(FollowRenaming, GenerationsThatNobodySawAreReadInOrderUnderAnyName) {
  for (const auto& [first, second] : {std::pair("app.log.2", "app.log.1"),
                                      {"app-2026-03-01.log", "app-2026-03-02.log"},
                                      {"archive7.txt", "archive8.txt"},
                                      {"app.log.1", "app.log.old"},
                                      {"old/app.log.2", "old/app.log.1"}}) {
    FollowBench bench;
    bench.append("app.log", "a\n");
    bench.settle();
    bench.crash();
    bench.append("app.log", "b\n");
    bench.move("app.log", first);
    bench.append("app.log", "c\n");
    bench.move("app.log", second);
    bench.append("app.log", "d\n");
    bench.append("app-error.log", "of another log\n");
    EXPECT_EQ(bench.settle(), (Lines{"a", "b", "c", "d"})) << first;
    bench.crash();
    EXPECT_EQ(bench.settle().size(), 4U) << first;
    EXPECT_THAT(bench.daemon.warnings, testing::IsEmpty()) << first;
  }
}

TEST_F(FollowRenaming, AFileThatMayBeAMissedGenerationIsAGap) {
  begin();
  crash();
  move("app.log", "first.txt");
  append("app.log", "b\n");
  move("app.log", "second.txt");
  append("app.log", "c\n");
  EXPECT_EQ(settle(), (Lines{"a", "c"}));
  EXPECT_EQ(take_gaps().size(), 1U);
}

TEST_F(FollowRenaming, ADeletedLogIsAGapThatCoversWhatWasWritten) {
  begin();
  crash();
  const Instant before = wall_now();
  append("app.log", "lost\n");
  erase("app.log");
  append("app.log", "b\n");
  EXPECT_EQ(settle(), (Lines{"a", "b"}));
  EXPECT_THAT(take_gaps(), testing::ElementsAre(testing::Le(before)));
  crash();
  EXPECT_EQ(settle(), (Lines{"a", "b"}));
}

TEST_F(FollowRenaming, ARotationThatWasReadMayBeDeletedAtAnyTime) {
  begin();
  move("app.log", "app.log.1");
  append("app.log", "b\n");
  settle();
  crash();
  erase("app.log.1");
  EXPECT_EQ(settle(), (Lines{"a", "b"}));
}

TEST_F(FollowRenaming, RotationsFromBeforeTheFirstStartAreLeftAlone) {
  append("app.log.1", "old\n");
  backdate("app.log.1", kMinute);
  begin();
  move("app.log.1", "app.log.2");
  EXPECT_EQ(settle(), Lines{"a"});
}

TEST_F(FollowRenaming, CopiesAreNotRead) {
  begin();
  copy("app.log", "app.log.1");
  append("app.log", "b\n");
  settle();
  move("app.log", "app.log.tmp");
  append("app.log", "c\n");
  copy("app.log.tmp", "app.log.2");
  erase("app.log.tmp");
  EXPECT_EQ(settle(), (Lines{"a", "b", "c"}));
  crash();
  copy("app.log", "edited");
  append("edited", "d\n");
  move("edited", "app.log");
  EXPECT_EQ(settle(), (Lines{"a", "b", "c", "d"}));
}

TEST_F(FollowRenaming, ACopyThatIsStillBeingMadeOfAClosedFileIsNotRead) {
  std::string text;
  for (int line = 0; line < 100; ++line) text += std::to_string(line) + "\n";
  append("app.log", text);
  settle();
  move("app.log", "app.log.1");
  append("app.log", "a\n");
  settle();
  settle(kHour);
  append("app.log.bak", text.substr(0, 200));
  backdate("app.log.bak", Duration{} - kSecond);
  EXPECT_EQ(settle().size(), 101U);
}

TEST_F(FollowRenaming, LogsWithOneBannerAreToldApart) {
  std::string banner;
  for (int line = 0; line < 5; ++line) banner += "# banner\n";
  append("app.log", banner);
  settle();
  crash();
  append("app.log", "a\n");
  copy_and_truncate("app.log", "app.log.1");
  append("app.log", banner + "b\n");
  EXPECT_THAT(settle(), testing::UnorderedElementsAre("a", "b"));
  move("app.log", "app.log.0");
  append("app.log", banner);
  settle();
  append("app.log", "c\n");
  EXPECT_THAT(settle(), testing::UnorderedElementsAre("a", "b", "c"));
}

TEST_F(FollowRenaming, ALastLineNeedsNoEndingOnceItsWriterHasMovedOn) {
  const FileDescriptor slow = writer("app.log");
  begin();
  put(slow, "sl");
  move("app.log", "app.log.1");
  append("app.log", "b\n");
  EXPECT_EQ(settle(), (Lines{"a", "b"}));
  put(slow, "ow\nlast");
  settle();
  EXPECT_EQ(settle(kSecond), (Lines{"a", "b", "slow", "last"}));
  crash();
  settle();
  EXPECT_EQ(settle(kSecond).size(), 4U);
  EXPECT_EQ(take_gaps().size(), 0U);
  put(slow, " but not least\n");
  EXPECT_EQ(settle().size(), 4U);
  EXPECT_EQ(take_gaps().size(), 1U);
}

TEST_F(FollowRenaming, ALinkIsFollowedToItsTargetsAndTheirRotations) {
  append("pods/a/0.log", "a\n");
  link("app.log", "pods/a/0.log");
  settle();
  crash();
  append("pods/a/0.log", "b\n");
  move("pods/a/0.log", "pods/a/0.log.20260301-093000");
  append("pods/a/0.log", "c\n");
  EXPECT_EQ(settle(), (Lines{"a", "b", "c"}));
  crash();
  append("pods/a/0.log", "d\n");
  append("pods/b/0.log", "e\n");
  link("app.log", "pods/b/0.log");
  EXPECT_EQ(settle(), (Lines{"a", "b", "c", "d", "e"}));
  append("pods/c/1.log", "f\n");
  link("app.log", "pods/c/1.log");
  EXPECT_EQ(settle().back(), "f");
}

TEST_F(FollowRenaming, AGlobTakesNewFilesAndReadsNoneTwice) {
  name = "*/app*";
  EXPECT_EQ(settle(), Lines{});
  append("x/app.log", "a\n");
  settle();
  append("y/app.log", "b\n");
  settle();
  append("x/app.log", "c\n");
  move("x/app.log", "x/app-renamed.log");
  append("x/app.log", "d\n");
  settle();
  copy_and_truncate("y/app.log", "y/app-copied.log");
  append("y/app.log", "e\n");
  link("y/app-link", "app.log");
  settle();
  crash();
  append("x/app.log", "f\n");
  move("x/app.log", "x/app.log.1");
  settle();
  crash();
  EXPECT_EQ(settle(), (Lines{"a", "b", "c", "d", "e", "f"}));
}

TEST_F(FollowRenaming, AGlobResumesEachOfManyFiles) {
  name = "*.log";
  Lines written;
  for (const char* round : {"first ", "second "}) {
    for (int file = 0; file < 100; ++file)
      append(std::to_string(file) + ".log", written.emplace_back(round + std::to_string(file)) + "\n");
    settle();
    crash();
  }
  EXPECT_THAT(settle(), testing::UnorderedElementsAreArray(written));
}

using FollowCompression = FollowTest;

TEST_F(FollowCompression, WhatWasNotReadIsTakenFromTheArchives) {
  begin();
  crash();
  append("app.log", "b\n");
  move("app.log", "app.log.2");
  compress("app.log.2");
  append("app.log.1", "c\n");
  compress("app.log.1");
  append("app.log", "d\n");
  EXPECT_EQ(settle(), (Lines{"a", "b", "c", "d"}));
  crash();
  EXPECT_EQ(settle().size(), 4U);
}

TEST_F(FollowCompression, AnEmptyLogThatIsGoneIsAGapUnlessAnOlderRotationIsStillThere) {
  for (const bool has_older : {false, true}) {
    FollowBench bench;
    bench.append(has_older ? "app.log.2" : "other", "old\n");
    bench.backdate(has_older ? "app.log.2" : "other", kHour);
    bench.append("app.log", "");
    bench.settle();
    bench.crash();
    bench.append("app.log", "a\n");
    bench.move("app.log", "app.log.1");
    bench.append("app.log", "b\n");
    bench.compress("app.log.1");
    EXPECT_EQ(bench.settle(), (Lines{"a", "b"}));
    EXPECT_EQ(bench.daemon.journal.gaps.size(), has_older ? 0U : 1U);
  }
}

TEST_F(FollowCompression, AnArchiveOfWhatWasReadIsNotReadAgainWhateverItsDate) {
  begin();
  move("app.log", "app.log.1");
  append("app.log", "b\n");
  settle();
  compress("app.log.1", false);
  settle();
  crash();
  EXPECT_EQ(settle(), (Lines{"a", "b"}));
}

TEST_F(FollowCompression, AnArchiveThatCannotBeReadIsAGapUnlessItsOriginalWasRead) {
  begin();
  crash();
  move("app.log", "app.log.1.xz");
  copy("app.log.1.xz", "app.log.2.xz");
  last_write_time(at("app.log.2.xz"), last_write_time(at("app.log.1.xz")));
  erase("app.log.1.xz");
  append("app.log", "b\n");
  EXPECT_EQ(settle(), (Lines{"a", "b"}));
  EXPECT_EQ(take_gaps().size(), 0U);
  crash();
  append("app.log.1.xz", "unseen\n");
  backdate("app.log.1.xz", Duration{} - kSecond);
  EXPECT_EQ(settle(), (Lines{"a", "b"}));
  EXPECT_EQ(take_gaps().size(), 1U);
}

}  // namespace
}  // namespace skewmon::internal
