// docs/limits.md lists these for users.
#pragma once

#include <cstddef>

#include "base/error.h"

namespace skewmon::internal {

inline constexpr size_t kDeepestNesting = 64;            // of JSON, or of Protobuf messages
inline constexpr size_t kLargestBody = 16U << 20U;       // bytes of an HTTP request, also once inflated
inline constexpr size_t kMostParsedBytes = 256U << 20U;  // of memory for one body

// Input that may be well formed, but is past a limit.
class TooLarge : public InputError {
 public:
  using InputError::InputError;
};

[[noreturn]] inline void refuse_crowded_body() {
  throw TooLarge("the body has too many spans, records or attributes to hold; send smaller batches");
}

}  // namespace skewmon::internal
