#pragma once

#include <string>

#include "analysis/property.h"

namespace skewmon::internal {

// The property's automaton as one digraph in the DOT language.
std::string to_graphviz(const Property& property);

}  // namespace skewmon::internal
