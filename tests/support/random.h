#pragma once

#include <cstdint>
#include <random>
#include <vector>

namespace skewmon::internal {

// The same numbers on every platform, which the standard distributions do not promise.
class Random {
 public:
  explicit Random(uint64_t seed) : engine_(seed) {}

  // Both ends included.
  int64_t between(int64_t least, int64_t most) {
    return least + static_cast<int64_t>(engine_() % static_cast<uint64_t>(most - least + 1));
  }
  uint32_t below(size_t count) { return static_cast<uint32_t>(engine_() % count); }
  bool percent(uint32_t chance) { return below(100) < chance; }
  uint64_t bits() { return engine_(); }

 private:
  std::mt19937_64 engine_;
};

}  // namespace skewmon::internal
