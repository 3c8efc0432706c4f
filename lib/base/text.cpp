#include "base/text.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace skewmon::internal {
namespace {

struct CodePoint {
  char32_t value = 0;
  size_t bytes = 0;  // 0 when the text does not start with valid UTF-8
};

CodePoint first_code_point(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return {lead, 1};
  if (lead < 0xC2 || lead > 0xF4) return {};
  const size_t bytes = lead >= 0xF0 ? 4 : (lead >= 0xE0 ? 3 : 2);
  if (text.size() < bytes) return {};
  char32_t value = lead & (0x7FU >> bytes);
  for (size_t i = 1; i < bytes; ++i) {
    const auto next = static_cast<unsigned char>(text[i]);
    if ((next & 0xC0U) != 0x80) return {};
    value = value << 6U | (next & 0x3FU);
  }
  const bool overlong = (bytes == 3 && value < 0x800) || (bytes == 4 && value < 0x10000);
  const bool surrogate = value >= 0xD800 && value <= 0xDFFF;
  if (overlong || surrogate || value > 0x10FFFF) return {};
  return {value, bytes};
}

bool steers_terminal(char32_t c) {
  return c < 0x20 || (c >= 0x7F && c <= 0x9F) || (c >= 0x2028 && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);
}

// Edits from `a` to `b`, where swapping two neighbours is one edit.
size_t edit_distance(const std::string& a, const std::string& b) {
  std::vector<std::vector<size_t>> cost(a.size() + 1, std::vector<size_t>(b.size() + 1));
  for (size_t i = 0; i <= a.size(); ++i) {
    for (size_t j = 0; j <= b.size(); ++j) {
      if (i == 0 || j == 0) {
        cost[i][j] = i + j;
        continue;
      }
      const size_t replace = cost[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
      cost[i][j] = std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1, replace});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost[a.size()][b.size()];
}

}  // namespace

std::string_view trimmed(std::string_view text) { return as_std(absl::StripAsciiWhitespace(as_absl(text))); }

bool is_utf8(std::string_view text) {
  if (std::all_of(text.begin(), text.end(), [](char c) { return static_cast<unsigned char>(c) < 0x80; }))
    return true;
  while (!text.empty()) {
    const size_t bytes = first_code_point(text).bytes;
    if (bytes == 0) return false;
    text.remove_prefix(bytes);
  }
  return true;
}

std::string printable(std::string_view text) {
  std::string out;
  while (!text.empty()) {
    const CodePoint point = first_code_point(text);
    if (point.bytes == 0) {
      out += fmt::format("\\x{:02x}", static_cast<unsigned char>(text[0]));
    } else if (steers_terminal(point.value)) {
      out += fmt::format("\\u{:04x}", static_cast<uint32_t>(point.value));
    } else {
      out += text.substr(0, point.bytes);
    }
    text.remove_prefix(std::max<size_t>(point.bytes, 1));
  }
  return out;
}

std::string quote(std::string_view text) {
  constexpr size_t kLongest = 120;
  return "\"" + printable(text.substr(0, kLongest)) + (text.size() > kLongest ? "...\"" : "\"");
}

const std::string* nearest_name(std::string_view unknown, const std::vector<std::string>& known) {
  constexpr size_t kLongestCompared = 100;
  const std::string lowered = absl::AsciiStrToLower(std::string(unknown.substr(0, kLongestCompared)));
  const std::string* nearest = nullptr;
  size_t least = std::max<size_t>(1, (lowered.size() + 1) / 3) + 1;
  for (const std::string& name : known) {
    const size_t distance = edit_distance(lowered, absl::AsciiStrToLower(name.substr(0, kLongestCompared)));
    if (distance < least) {
      least = distance;
      nearest = &name;
    }
  }
  return nearest;
}

std::string suggest(std::string_view unknown, const std::vector<std::string>& known) {
  constexpr size_t kMostListed = 24;
  if (const std::string* nearest = nearest_name(unknown, known))
    return "; did you mean " + quote(*nearest) + "?";
  const std::set<std::string> distinct(known.begin(), known.end());
  if (distinct.empty()) return "; none is declared";
  if (distinct.size() > kMostListed) return "";
  return "; expected one of: " + printable(absl::StrJoin(distinct, ", "));
}

std::string count_of(unsigned long long count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace skewmon::internal
