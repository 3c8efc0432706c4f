// Hashes that cross the network or reach the disk, so their values must never change.
#pragma once

#include <cstdint>
#include <string_view>

namespace skewmon::internal {

// 64-bit FNV-1a.
constexpr uint64_t stable_hash(std::string_view bytes) {
  uint64_t hash = 0xCBF29CE484222325;
  for (const char byte : bytes) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001B3;
  return hash;
}

// Which of `shares` a key belongs to. The multiplication spreads FNV's weak low bits.
constexpr uint32_t share_of(std::string_view key, uint32_t shares) {
  return static_cast<uint32_t>((stable_hash(key) * 0x9E3779B97F4A7C15 >> 32U) * shares >> 32U);
}

}  // namespace skewmon::internal
