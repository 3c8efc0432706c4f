// The whole lines of a file that may grow, have holes, be compressed, or be truncated while it is read.
#pragma once

#include <memory>

#include "follow/log_file.h"
#include "input/line_reader.h"

namespace skewmon::internal {

// The end of a line in a file's bytes, which spares a restart the reading of all before it.
struct Landmark {
  off_t offset = 0;    // 0 for none
  uint32_t check = 0;  // of the bytes before it
};

class OpenFile {
 public:
  struct Line {
    std::string_view text;  // with LineReader's padding, and valid until the next line
    bool is_too_long = false;
  };

  // Null when another file, or none, has the name by now. Throws InputError when it cannot be read.
  static std::unique_ptr<OpenFile> open(const LogFile& file);
  OpenFile(FileDescriptor descriptor, LogFile file);
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;
  OpenFile(OpenFile&&) = delete;
  OpenFile& operator=(OpenFile&&) = delete;
  ~OpenFile() = default;

  // Empty while there is no further line, and once a truncation has taken the rest. Throws InputError.
  std::optional<Line> next();
  // Whether next() would find one. Throws InputError.
  bool has_line();
  // What follows the last line, once next() has found no more.
  std::string_view unfinished() { return lines_.peek(0); }

  // Where it is, once next() has found no more. None in an archive, or in the middle of a line.
  [[nodiscard]] Landmark landmark() const;
  // Goes on there, if it has the same bytes before that.
  bool skip_to(Landmark landmark);

  // Its state now, under the name that it was opened by.
  [[nodiscard]] LogFile status() const;
  // Where it has been moved to, if it still has a name.
  [[nodiscard]] std::optional<std::filesystem::path> present_path() const;
  [[nodiscard]] const FileDescriptor& descriptor() const { return descriptor_; }
  [[nodiscard]] bool is_packed() const { return is_packed_; }
  [[nodiscard]] off_t bytes_read() const { return offset_; }
  // The zeros that come before its text.
  [[nodiscard]] off_t leading_hole() const { return head_.start; }

  // Whether it still holds what was read from it.
  [[nodiscard]] bool is_intact() const { return holds_what_was_read(*this); }
  // Whether it is no longer intact, and next() has given all that was read before.
  [[nodiscard]] bool is_stranded() const { return is_stranded_; }
  // Whether `other` is a copy of it, or of the start of it.
  [[nodiscard]] bool begins_with(const OpenFile& other) const;
  // Whether `other` is a copy that ends before what was read.
  [[nodiscard]] bool was_read_beyond(const OpenFile& other) const;
  // Goes on in a copy that holds all that was read, and takes its descriptor. False for any other file.
  bool continue_in(OpenFile& copy);

 private:
  // Some bytes that were read, which a truncation changes.
  struct Sample {
    off_t start = 0;
    std::string bytes;
  };

  std::optional<size_t> read(char* into, size_t size);
  std::string_view read_past_holes(char* into, size_t size, off_t& at) const;
  size_t read_at(char* into, size_t size, off_t at) const;
  [[nodiscard]] std::string bytes_at(off_t start, size_t size) const;
  [[nodiscard]] bool holds_what_was_read(const OpenFile& file) const;
  void take_samples(std::string_view bytes, off_t at);

  FileDescriptor descriptor_;
  LogFile file_;
  bool is_packed_ = false;
  bool is_stranded_ = false;
  off_t offset_ = 0;
  Sample head_;
  Sample tail_;
  LineReader lines_;
};

}  // namespace skewmon::internal
