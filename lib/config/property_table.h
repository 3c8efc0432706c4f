// A [[property]] table: an automaton written out, a pattern, or a UPPAAL template.
#pragma once

#include "config/config.h"
#include "config/toml_table.h"

namespace skewmon::internal {

// `config` has its hosts and time unit already.
PropertyPtr read_property(const TomlTable& table, const Config& config);

// Sorted, with no repeats. "*" stands for every host.
std::vector<HostId> read_host_list(const TomlTable& table, std::string_view key, const Hosts& hosts);

}  // namespace skewmon::internal
