#pragma once

#include <string>

#include "skewmon/v1/client.pb.h"

namespace skewmon::internal {

// Without a line ending.
std::string to_json(const v1::Status& status);
// Whole lines.
std::string to_text(const v1::Status& status, bool colour);
std::string to_text(const v1::Status::Property& property, bool colour);

std::string_view name_of(v1::Status::Host::Link link);

}  // namespace skewmon::internal
