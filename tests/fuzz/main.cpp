#include <cstdint>
#include <cstdlib>

#include "fuzz/targets.h"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer calls it by this name.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const char* const kName = secure_getenv("FUZZ_TARGET");
  static const auto kTarget = skewmon::internal::fuzz_targets().at(kName == nullptr ? "" : kName);
  kTarget({reinterpret_cast<const char*>(data), size});
  return 0;
}
