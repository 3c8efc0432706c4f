// The keys of a [[host]] that set up its receiver.
#pragma once

#include "config/config.h"
#include "config/toml_table.h"

namespace skewmon::internal {

std::vector<std::string> with_receiver_keys(std::vector<std::string> others);
// Throws InputError.
ReceiverSettings read_receiver(const TomlTable& host);

}  // namespace skewmon::internal
