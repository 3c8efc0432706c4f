// What CSV traces and CSV logs have in common.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace skewmon::internal {

inline constexpr std::array kCsvDelimiters{',', ';', '\t', '|'};
// Lines that may stand above the header, such as a title.
inline constexpr size_t kMostLinesBeforeHeader = 20;

std::string_view without_padding(std::string_view text);
// False when a quoted field runs past the end of `row`.
bool split_row(std::string_view row, char delimiter, std::vector<std::string>& fields);
// As a spreadsheet shows a long number.
bool is_rounded(std::string_view text);
// Drops empty fields past the header's. Throws InputError when others are left.
void fit_to_header(std::vector<std::string>& fields, size_t columns, char delimiter);
// Makes the number's decimal mark a point. False when it is not `mark`, and may group thousands.
bool settle_decimal_mark(std::string& number, char mark);

inline constexpr std::string_view kRoundedFlaw = "was rounded by a spreadsheet; export the column as text";
inline constexpr std::string_view kDecimalMarkFlaw =
    "may have a decimal mark or grouped thousands; write it without grouping, or in a smaller unit";

}  // namespace skewmon::internal
