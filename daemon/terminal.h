#pragma once

#include <cstdio>
#include <string>
#include <string_view>

namespace skewmon::internal {

// Only on a terminal, and never with NO_COLOR set.
bool uses_colour(FILE* stream);

// These two throw std::runtime_error when the output is lost, as on a full disk.
void print(std::string_view text);
void flush_output();

// One line on standard error. The caller has made users' text printable.
void tell(std::string_view line);
void warn(std::string_view message);

}  // namespace skewmon::internal
