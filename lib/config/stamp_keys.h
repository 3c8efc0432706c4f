// The keys of a [[rule]] that say how its times are written.
#pragma once

#include "config/config.h"
#include "config/toml_table.h"

namespace skewmon::internal {

std::vector<std::string> with_stamp_keys(std::vector<std::string> others);
// Throws InputError.
StampStyle read_stamp_style(const TomlTable& table, const Config& config);

}  // namespace skewmon::internal
