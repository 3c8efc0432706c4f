#include "trace/csv_rows.h"

#include <fmt/core.h>
#include <re2/re2.h>

#include "base/error.h"
#include "base/text.h"

namespace skewmon::internal {

std::string_view without_padding(std::string_view text) {
  constexpr std::string_view kNoBreakSpace = "\u00A0";
  for (text = trimmed(text); text.starts_with(kNoBreakSpace);)
    text = trimmed(text.substr(kNoBreakSpace.size()));
  while (text.ends_with(kNoBreakSpace)) text = trimmed(text.substr(0, text.size() - kNoBreakSpace.size()));
  return text;
}

bool split_row(std::string_view row, char delimiter, std::vector<std::string>& fields) {
  fields.clear();
  for (size_t at = 0; at <= row.size();) {
    std::string& field = fields.emplace_back();
    const size_t opening = row.find_first_not_of(' ', at);
    if (opening != std::string_view::npos && row[opening] == '"') {
      for (at = opening + 1;; ++at) {
        const size_t closing = row.find('"', at);
        if (closing == std::string_view::npos) return false;
        field += row.substr(at, closing - at);
        at = closing + 1;
        if (at == row.size() || row[at] != '"') break;
        field += '"';
      }
    }
    const size_t end = std::min(row.find(delimiter, at), row.size());
    field += without_padding(row.substr(at, end - at));
    at = end + 1;
  }
  return true;
}

bool is_rounded(std::string_view text) {
  static const RE2 kRounded(R"(\d(?:[.,]\d{1,5})?E\+(?:1[1-9]|[2-9]\d))");
  return text.find('+') != std::string_view::npos &&
         RE2::FullMatch(re2::StringPiece(text.data(), text.size()), kRounded);
}

void fit_to_header(std::vector<std::string>& fields, size_t columns, char delimiter) {
  while (fields.size() > columns && fields.back().empty()) fields.pop_back();
  if (fields.size() <= columns) return;
  throw InputError(
      fmt::format("the row has {} fields, but the header {}; put quotes around a value that holds '{}'",
                  fields.size(), columns, delimiter));
}

bool settle_decimal_mark(std::string& number, char mark) {
  static const RE2 kMaybeThousands(R"(\s*\+?[1-9]\d{0,2}[.,]\d{3}(?:\D.*)?)");
  const size_t place = number.find_first_of(".,");
  if (place == std::string::npos) return true;
  if (number[place] != mark && RE2::FullMatch(number, kMaybeThousands)) return false;
  number[place] = '.';
  return true;
}

}  // namespace skewmon::internal
