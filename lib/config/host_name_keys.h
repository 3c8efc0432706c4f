// The `aliases` and `files` of each [[host]].
#pragma once

#include "config/toml_table.h"
#include "input/host_names.h"

namespace skewmon::internal {

// Throws InputError.
HostNames read_host_names(const std::vector<TomlTable>& tables, const Hosts& hosts);

}  // namespace skewmon::internal
