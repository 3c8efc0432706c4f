#pragma once

#include <string>

#include "base/error.h"

namespace skewmon::internal {

// Reads a flag's value, and names the flag in any error.
template <typename Read>
auto read_flag(const std::string& flag, const std::string& value, Read read) {
  try {
    return read(value);
  } catch (const InputError& error) {
    throw InputError(flag + ": " + error.what());
  }
}

}  // namespace skewmon::internal
