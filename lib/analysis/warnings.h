#pragma once

#include "analysis/property.h"

namespace skewmon::internal {

// What is legal in a property but probably not meant, each with its file and line.
std::vector<std::string> warnings_of(const Property& property);

}  // namespace skewmon::internal
