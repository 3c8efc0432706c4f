// Durations, instants and moments, in whole nanoseconds. Whatever enters the program is checked against
// the ranges below, which leave room for the few sums that the monitor forms.
#pragma once

#include <compare>
#include <cstdint>

namespace skewmon::internal {

struct Duration {
  int64_t ns = 0;

  friend constexpr auto operator<=>(Duration, Duration) = default;
  friend constexpr Duration operator+(Duration a, Duration b) { return {a.ns + b.ns}; }
  friend constexpr Duration operator-(Duration a, Duration b) { return {a.ns - b.ns}; }
  friend constexpr Duration operator*(int64_t times, Duration d) { return {times * d.ns}; }
};

inline constexpr Duration kNanosecond{1};
inline constexpr Duration kMicrosecond = 1000 * kNanosecond;
inline constexpr Duration kMillisecond = 1000 * kMicrosecond;
inline constexpr Duration kSecond = 1000 * kMillisecond;
inline constexpr Duration kMinute = 60 * kSecond;
inline constexpr Duration kHour = 60 * kMinute;
inline constexpr Duration kDay = 24 * kHour;
inline constexpr Duration kLongestDuration = 1000 * kDay;

// A date, counted from the Unix epoch.
struct Instant {
  int64_t ns = 0;

  friend constexpr auto operator<=>(Instant, Instant) = default;
  friend constexpr Instant operator+(Instant t, Duration d) { return {t.ns + d.ns}; }
  friend constexpr Instant operator-(Instant t, Duration d) { return {t.ns - d.ns}; }
  friend constexpr Duration operator-(Instant a, Instant b) { return {a.ns - b.ns}; }
};

inline constexpr Instant kFirstInstant = Instant{} - 2'208'988'800 * kSecond;  // 1900-01-01
inline constexpr Instant kLastInstant = Instant{} + 4'102'444'800 * kSecond;   // 2100-01-01

constexpr bool in_range(Instant t) { return t >= kFirstInstant && t <= kLastInstant; }

// A place in dense time: an instant, or just after it. A verdict such as "x > 30ms" has no first instant,
// and moments order it exactly among the verdicts that have one.
struct Moment {
  int64_t ticks = 0;  // twice the nanoseconds, plus one for "just after"

  static constexpr Moment at(Instant t) { return {2 * t.ns}; }
  static constexpr Moment after(Instant t) { return {2 * t.ns + 1}; }
  // The last moment that precedes `t`. Nothing can happen between the two, as all bounds are whole.
  static constexpr Moment before(Instant t) { return {2 * t.ns - 1}; }
  static constexpr Moment never() { return {INT64_MAX}; }
  static constexpr Moment always() { return {INT64_MIN}; }

  [[nodiscard]] constexpr Instant instant() const { return {ticks >> 1}; }
  [[nodiscard]] constexpr bool is_after() const { return (ticks & 1) != 0; }
  // The first whole nanosecond that is not before this moment.
  [[nodiscard]] constexpr Instant ceiling() const { return {(ticks >> 1) + (ticks & 1)}; }

  friend constexpr auto operator<=>(Moment, Moment) = default;
  // These two need a moment that is neither never nor always.
  friend constexpr Moment operator+(Moment m, Duration d) { return {m.ticks + 2 * d.ns}; }
  friend constexpr Moment operator-(Moment m, Duration d) { return {m.ticks - 2 * d.ns}; }
};

}  // namespace skewmon::internal
