#pragma once

#include <string>
#include <string_view>

namespace skewmon::internal {

// `text` less the escape sequences that are meant for a terminal. The result is `text` itself when it has
// none, and otherwise lies in `storage`.
std::string_view without_colours(std::string_view text, std::string& storage);

}  // namespace skewmon::internal
