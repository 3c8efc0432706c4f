// A [[rule]] of the TOML file.
#pragma once

#include "config/config.h"
#include "config/toml_table.h"

namespace skewmon::internal {

// Needs the hosts and the top level of `config`. Throws InputError.
LogRule read_rule(const TomlTable& table, const Config& config);
// Lets the two ends of a line keep their order on a host with `ordered = false`. No id changes.
std::shared_ptr<const Hosts> with_duration_strands(const Hosts& hosts, const std::vector<LogRule>& rules);

}  // namespace skewmon::internal
