#pragma once

#include <compare>
#include <cstdint>
#include <stdexcept>
#include <vector>

namespace skewmon::internal {

// The right side of `x - y < c` or `x - y <= c`, ordered from tight to loose.
class Bound {
 public:
  Bound() = default;

  static constexpr Bound at_most(int64_t value) { return from_raw(2 * value + 1); }
  static constexpr Bound below(int64_t value) { return from_raw(2 * value); }
  static constexpr Bound none() { return from_raw(INT64_MAX); }
  static constexpr Bound from_raw(int64_t raw) { return Bound(raw); }

  [[nodiscard]] constexpr int64_t raw() const { return raw_; }
  [[nodiscard]] constexpr bool is_none() const { return raw_ == INT64_MAX; }

  // These four need a finite bound.
  [[nodiscard]] constexpr int64_t value() const { return raw_ >> 1; }
  [[nodiscard]] constexpr bool is_strict() const { return (raw_ & 1) == 0; }
  // The bound on `y - x` that holds exactly where this bound on `x - y` fails.
  [[nodiscard]] constexpr Bound complement() const { return from_raw(1 - raw_); }
  // The weak bound that admits the same whole numbers.
  [[nodiscard]] constexpr Bound whole() const { return is_strict() ? from_raw(raw_ - 1) : *this; }

  // Throws std::overflow_error: a wrapped sum would be a wrong verdict.
  friend constexpr Bound operator+(Bound a, Bound b) {
    if (a.is_none() || b.is_none()) return none();
    int64_t sum = 0;
    if (__builtin_add_overflow(a.raw_, b.raw_ - ((a.raw_ | b.raw_) & 1), &sum)) [[unlikely]] {
      throw std::overflow_error("clock bounds overflow");
    }
    return from_raw(sum);
  }
  friend constexpr auto operator<=>(Bound, Bound) = default;

 private:
  explicit constexpr Bound(int64_t raw) : raw_(raw) {}

  int64_t raw_;  // twice the value, plus one when the value itself is allowed
};

// Index 0 is the constant zero, so that `x <= c` is `x - 0 <= c`.
using ClockId = uint32_t;

// `left - right` obeys `bound`.
struct Constraint {
  ClockId left = 0;
  ClockId right = 0;
  Bound bound = Bound::none();

  [[nodiscard]] Constraint negated() const { return {right, left, bound.complement()}; }
  [[nodiscard]] bool is_diagonal() const { return left != 0 && right != 0; }
  friend auto operator<=>(const Constraint&, const Constraint&) = default;
};

// A conjunction. Empty, it always holds.
using Guard = std::vector<Constraint>;

}  // namespace skewmon::internal
