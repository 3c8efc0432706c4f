#pragma once

#include <cstdint>

namespace skewmon::internal {

// The work that a caller allows before it wants control back. Whoever runs out stops where it can go on from
// later, so a budget changes no result. It counts work and not time, which keeps a simulation repeatable.
// A unit is about 10 ns.
class Budget {
 public:
  explicit Budget(int64_t units) : left_(units) {}
  static Budget unlimited() { return Budget(INT64_MAX); }

  void spend(uint64_t units) { left_ -= static_cast<int64_t>(units); }
  [[nodiscard]] bool is_spent() const { return left_ <= 0; }
  // Below zero once overdrawn.
  [[nodiscard]] int64_t left() const { return left_; }

 private:
  int64_t left_;
};

}  // namespace skewmon::internal
