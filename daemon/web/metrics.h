#pragma once

#include <string>

#include "skewmon/v1/client.pb.h"

namespace skewmon::internal {

// In Prometheus's text format. Labels hold names from the TOML file alone, never keys.
std::string to_metrics(const v1::Status& status);

}  // namespace skewmon::internal
