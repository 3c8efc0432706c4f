// Fuzz targets for trace exports and the receiver.
#pragma once

#include <string_view>

namespace skewmon::internal {

void fuzz_export(std::string_view bytes);
// The first byte chooses the path, the type and the encoding.
void fuzz_request(std::string_view bytes);

}  // namespace skewmon::internal
