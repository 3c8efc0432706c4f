#include "input/stamp_fraction.h"

#include <absl/strings/ascii.h>

namespace skewmon::internal {

std::optional<std::string> decimals_after(char mark, std::string_view digits) {
  const size_t count = digits.size();
  if (mark == '.' || mark == ',' || count == 3 || count == 6 || count == 9) return std::string(digits);
  if (mark == ':' && count < 3) return std::string(3 - count, '0').append(digits);
  return std::nullopt;
}

std::vector<std::string> with_decimal_point(const std::string& text) {
  constexpr size_t kWholeTime = std::string_view("093000").size();
  constexpr size_t kMostDecimals = 9;
  constexpr const char* kDigits = "0123456789";
  std::vector<std::string> spellings;
  for (size_t last = text.find_last_of(kDigits); last != std::string::npos;) {
    const size_t end = last + 1;
    const size_t start = text.find_last_not_of(kDigits, last) + 1;
    if (start >= 2 && absl::ascii_isdigit(text[start - 2]) &&
        std::string_view(": _").find(text[start - 1]) != std::string_view::npos) {
      if (const auto decimals = decimals_after(text[start - 1], text.substr(start, end - start)))
        spellings.push_back(text.substr(0, start - 1) + '.' + *decimals + text.substr(end));
    }
    // The fewest decimals first: with too many, a field before them would pass with a single digit.
    for (size_t count = 1; count <= kMostDecimals && start + kWholeTime + count <= end; ++count)
      spellings.push_back(std::string(text).insert(end - count, 1, '.'));
    last = start == 0 ? std::string::npos : text.find_last_of(kDigits, start - 1);
  }
  return spellings;
}

}  // namespace skewmon::internal
