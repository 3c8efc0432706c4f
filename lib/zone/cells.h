#pragma once

#include <algorithm>
#include <array>
#include <utility>

#include "zone/bound.h"

namespace skewmon::internal {

// The storage of a zone. Copying zones is most of the monitor's work, so up to two clocks and the date it
// is a copy of fixed size, which no general container manages.
class Cells {
 public:
  Cells(size_t count, Bound fill) : count_(count), large_(count > kInPlace ? new Bound[count] : nullptr) {
    small_.fill(fill);
    std::fill_n(large_, is_large() ? count : 0, fill);
  }
  Cells(const Cells& other) : count_(other.count_), small_(other.small_) {
    if (other.is_large()) [[unlikely]] {
      large_ = new Bound[count_];
      std::copy_n(other.large_, count_, large_);
    }
  }
  Cells(Cells&& other) noexcept
      : count_(other.count_), large_(std::exchange(other.large_, nullptr)), small_(other.small_) {}
  Cells& operator=(const Cells& other) {
    if (this != &other) *this = Cells(other);
    return *this;
  }
  Cells& operator=(Cells&& other) noexcept {
    count_ = other.count_;
    small_ = other.small_;
    std::swap(large_, other.large_);
    return *this;
  }
  ~Cells() { delete[] large_; }

  [[nodiscard]] size_t size() const { return count_; }
  [[nodiscard]] Bound* data() { return is_large() ? large_ : small_.data(); }
  [[nodiscard]] const Bound* data() const { return is_large() ? large_ : small_.data(); }

  friend bool operator==(const Cells& a, const Cells& b) {
    return std::equal(a.data(), a.data() + a.size(), b.data(), b.data() + b.size());
  }

 private:
  static constexpr size_t kInPlace = 16;

  [[nodiscard]] bool is_large() const { return large_ != nullptr; }

  size_t count_;
  Bound* large_ = nullptr;
  std::array<Bound, kInPlace> small_;
};

}  // namespace skewmon::internal
