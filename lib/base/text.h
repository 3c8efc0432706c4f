#pragma once

#include <absl/strings/string_view.h>

#include <cstring>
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

// The known name that `unknown` is likely a slip for, or null.
const std::string* nearest_name(std::string_view unknown, const std::vector<std::string>& known);

// The tail of an "unknown name" message: the nearest known name, or else the list of them.
std::string suggest(std::string_view unknown, const std::vector<std::string>& known);

// "1 event", "2 events".
std::string count_of(unsigned long long count, std::string_view noun);

// As ==, for text so short that the call to memcmp would be most of the cost.
[[gnu::always_inline]] inline bool is_same_short_text(std::string_view a, std::string_view b) {
  constexpr size_t kWord = sizeof(uint64_t);
  if (a.size() != b.size()) return false;
  if (a.size() < kWord) {
    for (size_t at = 0; at < a.size(); ++at) {
      if (a[at] != b[at]) return false;
    }
    return true;
  }
  for (size_t at = 0; at + kWord < a.size(); at += kWord) {
    if (std::memcmp(&a[at], &b[at], kWord) != 0) return false;
  }
  return std::memcmp(&a[a.size() - kWord], &b[a.size() - kWord], kWord) == 0;
}

}  // namespace skewmon::internal
