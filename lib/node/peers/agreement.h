// What all daemons of a cluster must agree on before they may mix their data.
#pragma once

#include <string>

#include "config/config.h"

namespace skewmon::internal {

// One fact a line: the mode, the origin, and each host's skew, actions and clock.
std::string agreed_facts(const Config& config, bool replay);
// Equal for two files that share out keys alike.
uint64_t sharing_of(const Config& config);

// The first fact in which two such texts differ, for a message. `whose` names the second.
std::string first_difference(std::string_view ours, std::string_view theirs, std::string_view whose);

}  // namespace skewmon::internal
