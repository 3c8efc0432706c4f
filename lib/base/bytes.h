// A compact encoding of numbers and text, for runs that wait in memory. Journal format 1 used it too, so
// it must go on reading what it reads now.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace skewmon::internal {

class DamagedState : public std::runtime_error {
 public:
  DamagedState() : std::runtime_error("the saved state of the monitor is damaged") {}
};

// Throws DamagedState unless the value is below `limit`.
inline uint32_t checked_index(uint64_t value, uint64_t limit) {
  if (value >= limit) throw DamagedState();
  return static_cast<uint32_t>(value);
}

// Appends to a string, through a small buffer: the string is complete only after flush(), or destruction.
class ByteWriter {
 public:
  explicit ByteWriter(std::string& out) : out_(out) {}
  ByteWriter(const ByteWriter&) = delete;
  ByteWriter& operator=(const ByteWriter&) = delete;
  ByteWriter(ByteWriter&&) = delete;
  ByteWriter& operator=(ByteWriter&&) = delete;
  ~ByteWriter() { flush(); }

  void flush() { out_.append(buffer_.data(), std::exchange(used_, 0)); }

  [[gnu::always_inline]] void natural(uint64_t value) {
    if (used_ > buffer_.size() - kLongestNatural) flush();
    size_t used = used_;
    for (; value >= 0x80; value >>= 7U) buffer_[used++] = static_cast<char>(value | 0x80U);
    buffer_[used] = static_cast<char>(value);
    used_ = used + 1;
  }
  [[gnu::always_inline]] void integer(int64_t value) {
    natural(static_cast<uint64_t>(value) << 1U ^ static_cast<uint64_t>(value >> 63));
  }
  void flag(bool value) { natural(value ? 1 : 0); }
  void text(std::string_view value) {
    natural(value.size());
    if (value.empty()) return;
    flush();
    out_.append(value);
  }
  // One byte for INT64_MAX and INT64_MIN, which stand for infinities; few for a value near `reference`.
  void near(int64_t value, int64_t reference) {
    if (value == INT64_MAX || value == INT64_MIN) return integer(value == INT64_MAX ? 0 : 1);
    const auto gap = static_cast<int64_t>(static_cast<uint64_t>(value) - static_cast<uint64_t>(reference));
    integer(gap >= 0 ? static_cast<int64_t>(static_cast<uint64_t>(gap) + 2) : gap);
  }

 private:
  static constexpr size_t kLongestNatural = 10;

  std::string& out_;
  std::array<char, 256> buffer_;
  size_t used_ = 0;
};

// Throws DamagedState rather than read past the end.
class ByteReader {
 public:
  explicit ByteReader(std::string_view in) : in_(in) {}

  [[nodiscard]] bool at_end() const { return in_.empty(); }

  [[gnu::always_inline]] uint64_t natural() {
    if (in_.empty() || static_cast<unsigned char>(in_.front()) >= 0x80) return long_natural();
    const auto small = static_cast<unsigned char>(in_.front());
    in_.remove_prefix(1);
    return small;
  }
  int64_t integer() {
    const uint64_t value = natural();
    return static_cast<int64_t>(value >> 1U ^ (0 - (value & 1U)));
  }
  bool flag() { return natural() != 0; }
  uint32_t below(uint64_t limit) { return checked_index(natural(), limit); }
  // The length of a list whose items each take a byte or more.
  size_t count() {
    const uint64_t value = natural();
    if (value > in_.size()) throw DamagedState();
    return value;
  }
  std::string_view text() {
    const size_t size = count();
    const std::string_view value = in_.substr(0, size);
    in_.remove_prefix(size);
    return value;
  }
  int64_t near(int64_t reference) {
    const int64_t gap = integer();
    if (gap == 0 || gap == 1) return gap == 0 ? INT64_MAX : INT64_MIN;
    return static_cast<int64_t>(static_cast<uint64_t>(reference) +
                                static_cast<uint64_t>(gap >= 0 ? gap - 2 : gap));
  }

 private:
  [[gnu::noinline]] uint64_t long_natural() {
    uint64_t value = 0;
    const size_t most = std::min<size_t>(in_.size(), 10);
    for (size_t used = 0; used < most; ++used) {
      const auto byte = static_cast<unsigned char>(in_[used]);
      value |= static_cast<uint64_t>(byte & 0x7FU) << (7 * used);
      if (byte >= 0x80) continue;
      in_.remove_prefix(used + 1);
      return value;
    }
    throw DamagedState();
  }

  std::string_view in_;
};

}  // namespace skewmon::internal
