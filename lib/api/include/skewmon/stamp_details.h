#pragma once

#include <chrono>
#include <optional>
#include <string_view>

namespace skewmon {

// What an event says of its clock. Each is ignored unless the event's host asks for it.
struct StampDetails {
  // With `pool`: whose clock stamped it. Empty for a clock of its own.
  std::string_view instance = {};
  // With `skew_from`: its own skew, from zero to the host's. Empty for the host's.
  std::optional<std::chrono::nanoseconds> skew = {};
};

}  // namespace skewmon
