#pragma once

#include <string>
#include <string_view>

#include "property/automaton.h"

namespace skewmon::internal {

// One template of a UPPAAL model, in MoniTAal's convention. Constants count `unit`s. Throws InputError,
// also for anything in the template that would otherwise be misread.
Automaton parse_uppaal(std::string_view xml, const std::string& path, std::string_view template_name,
                       const Hosts& hosts, Duration unit);
Automaton load_uppaal(const std::string& path, std::string_view template_name, const Hosts& hosts,
                      Duration unit);

}  // namespace skewmon::internal
