// Gives rules the columns of a CSV log. Its header is the first row that names two of their fields.
#pragma once

#include "input/named_fields.h"

namespace skewmon::internal {

class CsvFields {
 public:
  enum class Found : uint8_t { kNoCsv, kNoRow, kRow };

  // `fields` must outlive this.
  explicit CsvFields(NamedFields& fields) : fields_(fields) {}

  // For kRow, `line` becomes the whole row, which may have had several lines. These throw InputError.
  Found read(std::string_view& line);
  void finish();
  // False when the line is none.
  bool read_header(std::string_view line);
  [[nodiscard]] bool is_mid_row() const { return !open_row_.empty(); }

 private:
  bool take_as_header(char delimiter);
  void give_columns();

  NamedFields& fields_;
  size_t lines_before_header_ = 0;
  char delimiter_ = 0;  // 0 until there is a header
  size_t width_ = 0;
  std::vector<std::pair<size_t, NamedFields::Id>> columns_;
  std::vector<std::string> cells_;
  std::string open_row_;
  std::string whole_row_;
};

}  // namespace skewmon::internal
