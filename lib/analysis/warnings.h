#pragma once

#include "analysis/property.h"

namespace skewmon::internal {

// What is legal in a property but probably not meant, each with its file and line.
std::vector<std::string> warnings_of(const Property& property);
// Likewise, where the property asks more than the clocks of its hosts can tell.
std::vector<std::string> clock_warnings_of(const Property& property, const Hosts& hosts);

}  // namespace skewmon::internal
