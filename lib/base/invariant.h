// Invariants that cost too much to check in a release. The core's tests are built with SKEWMON_INVARIANTS.
// Use the macro in source files alone, so that an inline function is the same in every build.
#pragma once

#include <stdexcept>

namespace skewmon::internal {

#ifdef SKEWMON_INVARIANTS
inline constexpr bool kChecksInvariants = true;
#else
inline constexpr bool kChecksInvariants = false;
#endif

inline void require_invariant(bool holds, const char* text) {
  if (!holds) throw std::logic_error(text);
}

}  // namespace skewmon::internal

#define SKEWMON_INVARIANT(condition)                    \
  if constexpr (::skewmon::internal::kChecksInvariants) \
  ::skewmon::internal::require_invariant(condition, "broken invariant: " #condition)
