// A [[rule]] of the TOML file.
#pragma once

#include "config/config.h"
#include "config/toml_table.h"

namespace skewmon::internal {

// Needs the hosts and the top level of `config`. Throws InputError.
LogRule read_rule(const TomlTable& table, const Config& config);

}  // namespace skewmon::internal
