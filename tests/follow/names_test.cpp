#include <gmock/gmock.h>

#include "follow/bookmark.h"
#include "follow/rotation_names.h"

namespace skewmon::internal {
namespace {

TEST(RotationNames, CustomaryOnesAreCertainAndOthersAreNot) {
  for (const char* name : {"app.log.1", "app.log.12.gz", "app.log-20260301",
                           "app.log.2026-03-01T09:30:00Z.zst", "app.log.old", "app.log.gz"}) {
    EXPECT_TRUE(is_rotation_of(name, "app.log")) << name;
  }
  for (const char* name : {"app-2.log", "app.2026-03-01.log.gz", "app.log.a"}) {
    EXPECT_FALSE(is_rotation_of(name, "app.log")) << name;
    EXPECT_TRUE(may_be_rotation_of(name, "app.log")) << name;
  }
  for (const char* name : {"app.log", "app-error.log", "app.logs", "apple.log.1"})
    EXPECT_FALSE(may_be_rotation_of(name, "app.log")) << name;
}

TEST(RotationNames, NumbersInTheNameOfTheLogMustAgree) {
  EXPECT_TRUE(are_named_alike("w1-2026-3.log", "w1-2027-11.log.gz", "w1.log"));
  EXPECT_FALSE(are_named_alike("w1-2026-3.log", "w2-2026-3.log", "w1.log"));
  EXPECT_FALSE(are_named_alike("w1-2026-3.log", "w12-2026-3.log", "w1.log"));
}

TEST(Bookmark, TheLargestPlaceFitsAndComesBack) {
  Place place{
      UINT64_MAX, UINT32_MAX, UINT64_MAX, INT64_MAX, kLastInstant, {},    {INT64_MAX, UINT32_MAX},     7, 8,
      9,          true,       true,       false,     true,         false, {kFirstInstant, Instant{5}}, ""};
  for (int line = 0; line < 70'000; ++line) place.read.add("line");
  for (size_t length = 0; length < 300; ++length) {
    place.folder.assign(length, 'f');
    const std::string bookmark = to_bookmark(place, Instant{17});
    ASSERT_LE(bookmark.size(), 256U);
    const auto [back, read_through] = *place_in(bookmark);
    ASSERT_EQ(to_bookmark(back, read_through), bookmark);
    ASSERT_EQ(back.read.rungs, place.read.rungs);
    ASSERT_TRUE(back.folder == place.folder || (length > 64 && back.folder.empty()));
  }
}

// Journals hold these bytes.
TEST(Bookmark, TheStoredFormStays) {
  using std::string_literals::operator""s;
  const auto [place, read_through] = *place_in(
      "P\x01\x02\x03\x04\x05\x06\x07\x08\x20\x11\x12\x14\x06\x08\x0A\x01\x01\x00\x01\x00\x01\x2A\x02/x"s);
  EXPECT_EQ(std::tuple(place.order, place.log, place.file, place.read.lines, place.read.hash,
                       place.held_lines, place.unfinished, place.taken_early, place.size, place.written.ns),
            std::tuple(1U, 2U, 3U, 4U, 5U, 6U, 7U, 8U, 9, 10));
  EXPECT_EQ(std::tuple(place.pace.since.ns, place.pace.until.ns, read_through.ns), std::tuple(11, 12, 13));
  EXPECT_EQ(std::tuple(place.landmark.offset, place.landmark.check), std::tuple(16, 17U));
  EXPECT_TRUE(place.has_events && place.starts_mid_line && !place.is_cut && place.is_finished &&
              !place.is_gone);
  EXPECT_THAT(place.read.rungs, testing::ElementsAre(42U));
  EXPECT_EQ(place.folder, "/x");
  EXPECT_EQ(to_bookmark(Summary{3, Instant{4}}), "S\x03\x08");
}

}  // namespace
}  // namespace skewmon::internal
