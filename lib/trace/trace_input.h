// Something to read a trace from, as often as needed.
#pragma once

#include "input/line_reader.h"
#include "trace/file_list.h"

namespace skewmon::internal {

struct TraceInput {
  enum class Turn : uint8_t { kNotTheLast, kTheLast };

  // What comes from a pipe is kept until the last reading, in a temporary file once it is much.
  static TraceInput of_file(const ListedFile& file);
  static TraceInput of_text(const std::string& path, std::string text);

  ListedFile file;
  // From the start. Throws InputError.
  std::function<LineReader(Turn)> open;

  [[nodiscard]] std::string name() const { return LineReader::name_of(file.path); }
};

}  // namespace skewmon::internal
