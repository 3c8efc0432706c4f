// A [[span]] of the TOML file.
#pragma once

#include "config/config.h"
#include "config/toml_table.h"

namespace skewmon::internal {

// Throws InputError.
SpanRule read_span_rule(const TomlTable& table, const Hosts& hosts);

// Spans come in no order, so each is a strand of its host. No id changes.
std::shared_ptr<const Hosts> with_span_strands(const Hosts& hosts, const std::vector<SpanRule>& rules);

}  // namespace skewmon::internal
