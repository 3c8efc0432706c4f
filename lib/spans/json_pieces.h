// Cuts an export into pieces that can be parsed one at a time: the items of its outer lists. So a file need
// not fit in memory, whether it is one JSON value or many.
#pragma once

#include "input/line_reader.h"

namespace skewmon::internal {

class JsonPieces {
 public:
  // `input` must outlive this.
  explicit JsonPieces(LineReader& input) : input_(input) {}

  // One JSON object, valid until the next call. Empty at the end. Throws InputError, without a place.
  std::optional<std::string_view> next();
  // Where the last piece began, or the error is.
  [[nodiscard]] size_t line() const { return piece_line_; }

 private:
  // 0 at the end of the input.
  char peek_past_space();
  char expect(std::string_view allowed);
  void append_value();
  void append_scalar();
  // Goes through an object's members. True when it turns out to be a piece, and false at a list of pieces.
  bool scan_members();
  void take(size_t count);
  [[noreturn]] void refuse(std::string_view expected);

  LineReader& input_;
  std::string piece_;
  std::string open_;          // the brackets around the next piece
  bool needs_comma_ = false;  // in the innermost of them
  bool is_piece_ = false;     // the object being scanned, as far as its members show
  size_t line_ = 1;
  size_t piece_line_ = 1;
};

}  // namespace skewmon::internal
