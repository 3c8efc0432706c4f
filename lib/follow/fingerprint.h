// Knows the first lines of a log again, whatever file they are in by then. It is stored in bookmarks.
#pragma once

#include <algorithm>
#include <bit>
#include <vector>

#include "base/hash.h"

namespace skewmon::internal {

struct Fingerprint {
  // There is a rung at each of the first lines, and then at each power of two.
  static constexpr uint64_t kFirstLines = 8;
  static constexpr size_t kMostRungs = 20;

  uint64_t lines = 0;
  uint64_t hash = 0;
  std::vector<uint32_t> rungs;  // 21 bits of each earlier hash, by which a shorter copy is known

  // Returns whether that made a rung.
  bool add(std::string_view line) {
    hash = hash * 31 + stable_hash(line);
    ++lines;
    if (lines > kFirstLines && (!std::has_single_bit(lines) || rungs.size() == kMostRungs)) return false;
    rungs.push_back(static_cast<uint32_t>(hash * 0x9E3779B97F4A7C15 >> 43U));
    return true;
  }

  // Whether one may be the start of the other.
  [[nodiscard]] bool agrees_with(const Fingerprint& other) const {
    const size_t common = std::min(rungs.size(), other.rungs.size());
    return common > 0 && std::equal(rungs.data(), rungs.data() + common, other.rungs.data());
  }
};

}  // namespace skewmon::internal
