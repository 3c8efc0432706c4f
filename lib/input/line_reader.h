// The one place that turns bytes into lines. It takes gzip, zstd, a byte-order mark, UTF-16, UTF-32, any line
// ending and holes of NULs, so that no parser has to.
#pragma once

#include <iconv.h>

#include <cstring>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "base/error.h"
#include "base/file.h"
#include "input/unpacked_bytes.h"

namespace skewmon::internal {

class LineReader {
 public:
  // Bytes after each line that may be read, as simdjson needs.
  static constexpr size_t kPadding = 64;
  using Read = ReadBytes;

  LineReader(std::string name, Read read);
  // "-" is standard input. Throws InputError.
  static LineReader open(const std::string& path);
  // The two halves of open().
  static std::string name_of(const std::string& path);
  static Read bytes_of(const std::string& path);
  static LineReader of_text(std::string name, std::string text);

  // The next line without its ending, valid until the next call. Empty at the end, or while a source has
  // nothing yet. Throws InputError for a line past the limit, and then skips that line.
  std::optional<std::string_view> next() {
    if (!skipping_) {
      const char* const start = buffer_.data() + begin_;
      if (const auto* ending = static_cast<const char*>(std::memchr(start, '\n', end_ - begin_))) {
        return take_line(static_cast<size_t>(ending - start), 1);
      }
    }
    return refill_for_line();
  }

  [[nodiscard]] bool at_end() const { return ended_ && begin_ == end_; }
  // Whether next() can return a line without reading.
  [[nodiscard]] bool has_line() const {
    return std::memchr(buffer_.data() + begin_, '\n', end_ - begin_) != nullptr;
  }
  // What is buffered of the coming lines, after reading to the end or to `size` bytes.
  std::string_view peek(size_t size);
  // Passes over that much of what peek() has shown, for a format that does not go by lines.
  void skip(size_t size) { begin_ += size; }
  [[nodiscard]] Source source() const { return {name_, line_}; }
  [[nodiscard]] size_t line_number() const { return line_; }
  // Of the source, before any unpacking.
  [[nodiscard]] uint64_t bytes_read() const { return bytes_.source_bytes(); }
  // Called for each hole that comes after some text. A crash leaves one in place of lines.
  void on_inner_hole(std::function<void()> tell) { on_inner_hole_ = std::move(tell); }

 private:
  std::string_view take_line(size_t size, size_t ending) {
    std::string_view line(buffer_.data() + begin_, size);
    // Files that were joined end to end have a byte-order mark at each seam.
    if (line.starts_with('\xEF') && line.starts_with("\xEF\xBB\xBF")) line.remove_prefix(3);
    begin_ += size + ending;
    ++line_;
    if (size > kLongest) refuse_long_line();
    return line;
  }
  std::optional<std::string_view> refill_for_line();
  bool refill();
  void detect_encoding();
  void transcode();
  void unify_endings(size_t from);
  void drop_holes(size_t from);
  [[noreturn]] void refuse_long_line() const;

  static const size_t kLongest;

  std::string name_;
  UnpackedBytes bytes_;
  std::string buffer_;  // UTF-8 with "\n" endings, in [begin_, end_)
  size_t begin_ = 0;
  size_t end_ = 0;
  std::string raw_;  // read, but not yet decoded
  std::shared_ptr<void> decoder_;
  bool encoding_known_ = false;
  bool after_return_ = false;
  bool skipping_ = false;
  bool ended_ = false;
  size_t line_ = 0;
  std::optional<char> last_byte_;  // of the text so far
  size_t zeros_ = 0;               // NULs in a row that came last
  std::function<void()> on_inner_hole_;
};

// A TOML or XML file, whole, as UTF-8. Throws InputError.
std::string read_text_file(const std::string& path);

}  // namespace skewmon::internal
