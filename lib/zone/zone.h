// A zone is a convex set of clock valuations, held as a difference-bound matrix. A Zone is always tight
// (each bound is the least that the others imply) and never empty: an operation that would empty it returns
// false, after which the zone may only be assigned to or destroyed.
#pragma once

#include <optional>
#include <span>

#include "zone/cells.h"

namespace skewmon::internal {

class Zone {
 public:
  // `size` counts the clocks and the constant zero.
  static Zone zero(ClockId size) { return {size, Bound::at_most(0)}; }
  static Zone everything(ClockId size);
  // As everything(), and clocks may be negative too.
  static Zone unbounded(ClockId size);
  // Empty when the constraints contradict each other. Nothing else is assumed, not even that clocks are not
  // negative.
  static std::optional<Zone> of(ClockId size, const Guard& constraints);

  [[nodiscard]] ClockId size() const { return size_; }
  [[nodiscard]] Bound bound(ClockId left, ClockId right) const { return cells_.data()[left * size_ + right]; }
  // For packing. Whoever writes them must leave the matrix tight.
  [[nodiscard]] std::span<Bound> cells() { return {cells_.data(), cells_.size()}; }
  [[nodiscard]] std::span<const Bound> cells() const { return {cells_.data(), cells_.size()}; }

  [[nodiscard]] bool is_tight() const;
  [[nodiscard]] bool implies(const Constraint& c) const { return bound(c.left, c.right) <= c.bound; }
  [[nodiscard]] bool implies(const Guard& guard) const {
    return std::all_of(guard.begin(), guard.end(), [this](const Constraint& c) { return implies(c); });
  }
  [[nodiscard]] bool allows(const Constraint& c) const {
    return c.bound + bound(c.right, c.left) >= Bound::at_most(0);
  }
  [[nodiscard]] bool includes(const Zone& other) const;
  // A short conjunction that carves this zone out of everything(). Needs clocks that are never negative.
  [[nodiscard]] Guard guard() const;

  [[nodiscard]] bool constrain(const Constraint& constraint) {
    return implies(constraint) || tighten(constraint);
  }
  [[nodiscard]] bool constrain(const Guard& guard) {
    return std::all_of(guard.begin(), guard.end(), [this](const Constraint& c) { return constrain(c); });
  }
  [[nodiscard]] bool intersect(const Zone& other);

  // Adds every valuation that a delay leads to.
  void elapse();
  // Adds every valuation that leads here by a delay.
  void rewind();
  // Keeps just the valuations that lead here by a delay above zero.
  [[nodiscard]] bool rewind_strictly();
  void reset(ClockId clock);
  // Lets the clock take any value that is not negative.
  void forget(ClockId clock);
  void shift(ClockId clock, int64_t amount);
  // Grows to the least zone that also includes `other`.
  void enclose(const Zone& other);
  // The same, but only if that adds nothing that neither had.
  [[nodiscard]] bool unite(const Zone& other);
  // Lets the clock be up to `amount` above or below what it was.
  void widen(ClockId clock, int64_t amount);

  // The new clock has any value, also a negative one. Later clocks move up, or down.
  [[nodiscard]] Zone with_clock(ClockId added) const;
  [[nodiscard]] Zone without_clock(ClockId dropped) const;

  friend bool operator==(const Zone&, const Zone&) = default;

 private:
  Zone(ClockId size, Bound fill) : size_(size), cells_(size_t{size} * size, fill) {}

  [[nodiscard]] bool tighten(const Constraint& constraint);
  Bound& cell(ClockId left, ClockId right) { return cells_.data()[left * size_ + right]; }

  ClockId size_;
  Cells cells_;
};

inline bool meets_any(const Zone& zone, const std::vector<Guard>& guards) {
  return std::any_of(guards.begin(), guards.end(),
                     [&](const Guard& guard) { return Zone(zone).constrain(guard); });
}

}  // namespace skewmon::internal
