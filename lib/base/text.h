#pragma once

#include <absl/strings/string_view.h>

#include <string>
#include <string_view>
#include <vector>

namespace skewmon::internal {

// Debian builds Abseil with a string_view of its own.
inline absl::string_view as_absl(std::string_view text) { return {text.data(), text.size()}; }
inline std::string_view as_std(absl::string_view text) { return {text.data(), text.size()}; }

std::string_view trimmed(std::string_view text);

bool is_utf8(std::string_view text);

// Escapes whatever a terminal could act on: control codes, direction overrides and invalid bytes.
std::string printable(std::string_view text);

// Users' text inside a message: printable, in quotes, and cut short when long.
std::string quote(std::string_view text);

// The tail of an "unknown name" message: the nearest known name, or else the list of them.
std::string suggest(std::string_view unknown, const std::vector<std::string>& known);

// "1 event", "2 events".
std::string count_of(unsigned long long count, std::string_view noun);

}  // namespace skewmon::internal
