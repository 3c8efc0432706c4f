#pragma once

#include <cstdint>
#include <string_view>

namespace skewmon::internal {

// CMakeLists.txt reads the release from this line.
inline constexpr std::string_view kRelease = "0.2.0";
// Of the messages in proto/skewmon/v1.
inline constexpr uint32_t kProtocolVersion = 1;

}  // namespace skewmon::internal
