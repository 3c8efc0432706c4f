// Fixed limits on input. docs/limits.md lists them for users.
#pragma once

#include <cstddef>

namespace skewmon::internal {

inline constexpr size_t kMostHosts = 1024;
inline constexpr size_t kMostActionsPerHost = 4096;
inline constexpr size_t kMostProperties = 4096;
inline constexpr size_t kMostClocks = 63;
inline constexpr size_t kMostLocations = 2048;
inline constexpr size_t kMostCauses = 32;
inline constexpr size_t kLongestName = 128;        // bytes
inline constexpr size_t kLongestKey = 1024;        // bytes
inline constexpr size_t kLongestInstance = 256;    // bytes
inline constexpr size_t kLongestLine = 1U << 20U;  // bytes
inline constexpr size_t kMostEventsPerPush = 65'536;
inline constexpr size_t kLargestPush = 4U << 20U;    // bytes
inline constexpr size_t kLargestFrame = 16U << 20U;  // bytes; ZeroMQ hangs up on a larger one
inline constexpr size_t kLargestFile = 16U << 20U;   // bytes of a TOML or UPPAAL file

}  // namespace skewmon::internal
