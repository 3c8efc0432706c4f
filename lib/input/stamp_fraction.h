// Fractions of a second that are not written after a decimal mark.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace skewmon::internal {

// The decimals that `digits` stand for after `mark`. After a colon they count milliseconds, so ":11" is .011.
// Empty where they could mean two things.
std::optional<std::string> decimals_after(char mark, std::string_view digits);

// `text` with a decimal point at each place where a fraction could begin, the likeliest first.
std::vector<std::string> with_decimal_point(const std::string& text);

}  // namespace skewmon::internal
