// What libFuzzer calls. Each takes any bytes, and may only refuse them: no crash, hang or other exception.
#pragma once

#include <map>
#include <string>
#include <string_view>

namespace skewmon::internal {

// By name, which is also that of its folder under corpus/.
const std::map<std::string, void (*)(std::string_view)>& fuzz_targets();

}  // namespace skewmon::internal
