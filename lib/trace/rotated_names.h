// What the names of files say of their rotation.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace skewmon::internal {

struct RotatedName {
  enum class Kind : uint8_t { kDated, kNumbered, kCurrent };  // oldest first

  size_t file = 0;  // its place among the paths
  Kind kind = Kind::kCurrent;
  std::vector<uint64_t> numbers;  // of its date, or the one that it has
  uint64_t day = 0;               // that its date names, in any count; 0 with no date
  bool may_be_a_writer = false;   // as app.1.log may be beside app.log
  bool tells_order = true;        // a process id does not

  [[nodiscard]] bool has_place_of(const RotatedName& other) const {
    return kind == other.kind && numbers == other.numbers;
  }
  [[nodiscard]] bool is_of_the_time_of(const RotatedName& other) const {
    return has_place_of(other) || (day != 0 && day == other.day);
  }
};

// Puts every path in one set, which holds the names that one log has had, oldest first by custom.
std::vector<std::vector<RotatedName>> sets_by_name(const std::vector<std::string>& paths);

}  // namespace skewmon::internal
