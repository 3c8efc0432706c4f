#include "trace/csv_fields.h"

#include <absl/strings/match.h>

#include <algorithm>
#include <utility>

#include "base/error.h"
#include "base/limits.h"
#include "base/text.h"
#include "input/json_members.h"
#include "trace/csv_rows.h"

namespace skewmon::internal {

CsvFields::Found CsvFields::read(std::string_view& line) {
  if (delimiter_ == 0) {
    if (lines_before_header_ > kMostLinesBeforeHeader || trimmed(line).empty()) return Found::kNoCsv;
    ++lines_before_header_;
    return read_header(line) ? Found::kNoRow : Found::kNoCsv;
  }
  if (is_mid_row()) {
    // Two stray quotes would swallow the rows between them.
    if (width_ > 2 && line.find('"') == std::string_view::npos &&
        static_cast<size_t>(std::count(line.begin(), line.end(), delimiter_)) + 1 == width_ &&
        line.find(std::string{delimiter_, ' '}) == std::string_view::npos) {
      open_row_.clear();
      throw InputError("this row lies inside a quoted field; close the quote above it");
    }
    open_row_ += line;
    if (open_row_.size() > kLongestLine) finish();
    if (line.find('"') == std::string_view::npos) {
      open_row_ += '\n';
      return Found::kNoRow;
    }
    line = whole_row_ = std::exchange(open_row_, {});
  }
  if (!split_row(line, delimiter_, cells_)) {
    open_row_ = std::string(line) + '\n';
    return Found::kNoRow;
  }
  if (std::all_of(cells_.begin(), cells_.end(), [](const std::string& cell) { return cell.empty(); }) ||
      take_as_header(delimiter_))
    return Found::kNoRow;
  fit_to_header(cells_, width_, delimiter_);
  give_columns();
  return Found::kRow;
}

void CsvFields::finish() {
  if (!std::exchange(open_row_, {}).empty())
    throw InputError("a quoted field is never closed; check the quotes above");
}

bool CsvFields::read_header(std::string_view line) {
  return !looks_like_json_object(line) &&
         std::any_of(kCsvDelimiters.begin(), kCsvDelimiters.end(), [&](char delimiter) {
           return split_row(line, delimiter, cells_) && take_as_header(delimiter);
         });
}

bool CsvFields::take_as_header(char delimiter) {
  const std::vector<NamedFields::Field>& wanted = fields_.all();
  std::vector<std::pair<size_t, NamedFields::Id>> columns;
  size_t named = 0;
  for (size_t column = 0; column < cells_.size(); ++column) {
    // A row of data may hold words that are also names, but it has a time too.
    if (cells_[column].find_first_of("0123456789") == 0 && delimiter_ != 0) return false;
    const size_t before = columns.size();
    for (NamedFields::Id id = 0; id < wanted.size(); ++id) {
      if (absl::EqualsIgnoreCase(as_absl(without_padding(cells_[column])), wanted[id].name))
        columns.emplace_back(column, id);
    }
    named += columns.size() > before ? 1 : 0;
  }
  const size_t needed = delimiter_ == 0 ? std::min<size_t>(2, wanted.size()) : columns_.size();
  if (cells_.size() < 2 || (delimiter_ == 0 ? named : columns.size()) < needed) return false;
  delimiter_ = delimiter;
  width_ = cells_.size();
  columns_ = std::move(columns);
  return true;
}

void CsvFields::give_columns() {
  for (const auto& [column, id] : columns_) {
    if (column >= cells_.size()) continue;
    std::string& cell = cells_[column];
    std::string_view flaw = is_rounded(cell) ? kRoundedFlaw : std::string_view();
    // The comma in "March 1, 2026" is no mark.
    const bool is_number = fields_[id].is_number && cell.find_first_of(" :/-") == std::string::npos &&
                           cell.find_first_of(".,") == cell.find_last_of(".,");
    if (is_number && !settle_decimal_mark(cell, delimiter_ == ';' ? ',' : '.')) flaw = kDecimalMarkFlaw;
    fields_.give(id, cell, flaw);
  }
}

}  // namespace skewmon::internal
