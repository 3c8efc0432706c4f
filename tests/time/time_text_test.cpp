#include "time/time_text.h"

#include <gmock/gmock.h>

#include "base/text.h"
#include "support/random.h"
#include "support/refusal.h"

namespace skewmon::internal {
namespace {

using testing::HasSubstr;

TEST(TimeText, ReadsNumbersExactly) {
  EXPECT_EQ(parse_instant("1772357400.123456789", kSecond).ns, 1'772'357'400'123'456'789);
  EXPECT_EQ(parse_instant("1.7723574002e12", kMillisecond).ns, 1'772'357'400'200'000'000);
  EXPECT_EQ(parse_instant("-0.5", kSecond).ns, -500'000'000);
  EXPECT_EQ(parse_instant("2026-03-01T10:30:00.125+01:00", kSecond).ns, 1'772'357'400'125'000'000);
  EXPECT_EQ(parse_duration("1.5 h").ns, 5'400'000'000'000);
  EXPECT_EQ(parse_duration("0.000000001000000000000000000000000s").ns, 1);
}

TEST(TimeText, RefusesWhatItCannotHold) {
  EXPECT_THAT(refusal_of([] { parse_duration("30"); }), HasSubstr("has no unit"));
  EXPECT_THAT(refusal_of([] { parse_duration("30 parsecs"); }), HasSubstr("unknown unit"));
  EXPECT_THAT(refusal_of([] { parse_duration("0.5ns"); }), HasSubstr("finer than a nanosecond"));
  EXPECT_THAT(refusal_of([] { parse_duration("1e400s"); }), HasSubstr("out of range"));
  EXPECT_THAT(refusal_of([] { parse_instant("1772357400200", kSecond); }), HasSubstr("time_unit"));
  EXPECT_THAT(refusal_of([] { parse_instant("99999999999999999999999999999", kNanosecond); }),
              HasSubstr("out of range"));
  EXPECT_THAT(refusal_of([] { parse_instant("2026-03-01T09:30:00.0000000001Z", kSecond); }),
              HasSubstr("finer"));
  EXPECT_THAT(refusal_of([] { parse_instant("2026-02-30T09:30:00Z", kSecond); }), HasSubstr("not a time"));
}

TEST(TimeText, ReadsBackWhatItWrites) {
  Random random(1);
  for (int sample = 0; sample < 2000; ++sample) {
    const int64_t grain =
        std::array{kNanosecond, kMicrosecond, kMillisecond, kSecond, kMinute}[random.below(5)].ns;
    const Duration duration{random.between(-100'000, 100'000) * grain};
    const Instant instant{random.between(kFirstInstant.ns, kLastInstant.ns) / grain * grain};
    ASSERT_EQ(parse_duration(to_text(duration)).ns, duration.ns);
    ASSERT_EQ(parse_instant(to_text(instant), kSecond).ns, instant.ns);
  }
}

TEST(Text, LeavesNothingThatATerminalWouldObey) {
  EXPECT_EQ(printable("a\x1b[2Jb\n\xC2\x9B\xFF é"), R"(a\u001b[2Jb\u000a\u009b\xff é)");
  EXPECT_FALSE(is_utf8("\xED\xA0\x80"));
  EXPECT_FALSE(is_utf8("\xC0\xAF"));
  EXPECT_TRUE(is_utf8("\xF0\x9F\x95\x92"));
}

}  // namespace
}  // namespace skewmon::internal
