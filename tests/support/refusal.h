#pragma once

#include <string>

#include "base/error.h"

namespace skewmon::internal {

// The message of the error that `action` throws, or "accepted".
template <typename Error = InputError, typename Action>
std::string refusal_of(Action action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return "accepted";
}

}  // namespace skewmon::internal
