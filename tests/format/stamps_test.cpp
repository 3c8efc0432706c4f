// The spellings of times.
#include <gmock/gmock.h>

#include "input/stamp_parser.h"
#include "support/refusal.h"
#include "time/time_text.h"

namespace skewmon::internal {
namespace {

using testing::HasSubstr;

// The instant, or why it is refused.
std::string stamp_read(const StampStyle& style, const std::string& text, const std::string& near = {}) {
  std::string read;
  const std::string refusal = refusal_of([&] {
    read = to_text(StampParser(style).parse(
        text, near.empty() ? std::nullopt : std::optional(parse_instant(near, kSecond))));
  });
  return read.empty() ? refusal : read;
}

TEST(Stamps, AFractionMayFollowAColonASpaceOrNothing) {
  const std::vector<std::array<std::string, 3>> samples{
      {"%m/%d/%Y %H:%M:%S", "03/01/2026 09:30:07:127", ".127"},
      {"%m/%d/%Y %H:%M:%S:%f", "03/01/2026 09:30:07:127456", ".127456"},
      {"%Y%m%d-%H:%M:%S", "20260301-9:30:7:11", ".011"},
      {"%Y%m%d-%H:%M:%S", "20260301-9:30:7:0", ""},
      {"%Y%m%d%H%M%S", "20260301093007127", ".127"},
      {"%Y%m%d%H%M%S", "2026030109300712", ".120"},
      {"%Y%m%d_%H%M%S%3N", "20260301_093007127456789", ".127456789"},
      {"%Y.%m.%d %T %z", "2026.03.01 10:30:07 127 +0100", ".127"},
      {"%b %e %T %Y", "Mar  1 09:30:07:127 2026", ".127"},
      {"%T %d/%m/%Y", "09:30:07 127 01/03/2026", ".127"},
      {"", "2026-03-01 09:30:07:11", ".011"},
      {"", "2026.03.01 10:30:07 127 +0100", ".127"},
      {"", "Mar 1, 2026 @ 09:30:07.125", ".125"},
      {"", "Sun Mar  1 09:30:07 UTC 2026", ""},
      {"", "Sun Mar 01 09:30:07.125456 2026", ".125456"},
  };
  for (const auto& [format, text, fraction] : samples)
    EXPECT_EQ(stamp_read({kSecond, format, "UTC"}, text), "2026-03-01T09:30:07" + fraction + "Z") << text;
  for (const char* doubtful : {"2026-03-01 09:30:07:1274", "2026-03-01 09:30:07 12"}) {
    EXPECT_THAT(stamp_read({kSecond, "%F %T", "UTC"}, doubtful), HasSubstr("does not fit"));
    EXPECT_THAT(stamp_read({kSecond, "", "UTC"}, doubtful), HasSubstr("is not a time"));
  }
}

TEST(Stamps, AnAbbreviationIsReadWhereTheZoneHasIt) {
  for (const char* format : {"", "%F %T %Z"}) {
    const StampStyle paris{kSecond, format, "Europe/Paris"};
    EXPECT_EQ(stamp_read(paris, "2026-03-01 09:30:00.125 CET"), "2026-03-01T08:30:00.125Z");
    EXPECT_EQ(stamp_read(paris, "2026-03-01 09:30:00 UTC"), "2026-03-01T09:30:00Z");
    EXPECT_EQ(stamp_read(paris, "2026-10-25 02:30:00 CEST"), "2026-10-25T00:30:00Z");
    EXPECT_EQ(stamp_read(paris, "2026-10-25 02:30:00 CET"), "2026-10-25T01:30:00Z");
    EXPECT_THAT(stamp_read(paris, "2026-07-01 09:30:00 CET"), HasSubstr("Europe/Paris has CEST"));
    EXPECT_THAT(stamp_read({kSecond, format, ""}, "2026-03-01 09:30:00 CST"), HasSubstr("set time_zone"));
    EXPECT_EQ(stamp_read({kSecond, format, "Asia/Shanghai"}, "2026-03-01 09:30:00 CST"),
              "2026-03-01T01:30:00Z");
  }
}

TEST(Stamps, ByTheClockARepeatedTimeIsTheOneThatHasJustPassed) {
  const StampStyle paris{kSecond, "", "Europe/Paris"};
  EXPECT_EQ(stamp_read(paris, "2026-10-25 02:59:59", "2026-10-25T01:00:01Z"), "2026-10-25T00:59:59Z");
  EXPECT_EQ(stamp_read(paris, "2026-10-25 02:00:00", "2026-10-25T01:00:01Z"), "2026-10-25T01:00:00Z");
  EXPECT_THAT(stamp_read(paris, "2026-10-25 02:10:00", "2026-10-25T00:55:00Z"), HasSubstr("occurs twice"));
  EXPECT_THAT(stamp_read(paris, "2026-10-25 02:10:00"), HasSubstr("occurs twice"));
  EXPECT_THAT(stamp_read(paris, "2026-03-29 02:10:00", "2026-03-29T01:10:00Z"), HasSubstr("does not exist"));
}

TEST(Stamps, ATimeOfDayTakesItsDateFromTheKeyOrFromWhatIsNear) {
  const StampStyle tokyo{kSecond, "%T", "Asia/Tokyo", 0, absl::CivilDay(2026, 3, 1)};
  EXPECT_EQ(stamp_read({kSecond, "%T", "UTC"}, "09:30:00.125"), "1970-01-01T09:30:00.125Z");
  EXPECT_EQ(stamp_read(tokyo, "09:30:00"), "2026-03-01T00:30:00Z");
  EXPECT_EQ(stamp_read(tokyo, "00:00:01", "2026-05-01T14:59:59Z"), "2026-05-01T15:00:01Z");
  EXPECT_EQ(stamp_read(tokyo, "23:59:59", "2026-05-01T15:00:01Z"), "2026-05-01T14:59:59Z");
  EXPECT_EQ(stamp_read(tokyo, "21:00:00", "2026-04-30T23:00:00Z"), "2026-05-01T12:00:00Z");
  EXPECT_THAT(stamp_read({}, "09:30:00"), HasSubstr("has no date"));
}

TEST(Stamps, ADayThatDoesNotExistIsNamed) {
  EXPECT_THAT(stamp_read({kSecond, "%b %e %T", "UTC", 2025}, "Feb 29 23:59:50"),
              HasSubstr("2025 has no 29 February"));
  EXPECT_THAT(stamp_read({kSecond, "", "UTC"}, "2025-02-29 23:59:50"), HasSubstr("2025 has no 29 February"));
  EXPECT_THAT(stamp_read({kSecond, "%F %T", "UTC"}, "2025-04-31 23:59:50"), HasSubstr("no such day"));
}

TEST(Stamps, APrintedFloatGoesToTheNearestNanosecond) {
  EXPECT_EQ(StampParser({}).parse("0.30000000000000004").ns, 300'000'000);
  EXPECT_EQ(StampParser({}).parse("0.7999999999999999").ns, 800'000'000);
  EXPECT_EQ(StampParser({}).parse("-0.7999999999999999").ns, -800'000'000);
  EXPECT_EQ(StampParser({}).parse("5.551115123125783e-17").ns, 0);
  EXPECT_EQ(StampParser({}).parse("1772357400.123456789").ns, 1'772'357'400'123'456'789);
}

}  // namespace
}  // namespace skewmon::internal
