#pragma once

#include "analysis/property.h"
#include "skewmon/stored/checkpoint.pb.h"

namespace skewmon::internal::format1 {

inline constexpr uint32_t kVerdictKinds = 6;

// One run as format 1 has it, but for its key. Throws DamagedState.
void convert_run(const Property& property, std::string_view bytes, stored::Run& out);

}  // namespace skewmon::internal::format1
