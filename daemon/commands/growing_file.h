// The lines of a log that is still being written, across rotation by renaming or by truncating.
#pragma once

#include <sys/types.h>

#include "client/sockets.h"
#include "format/line_reader.h"
#include "time/time.h"

namespace skewmon::internal {

class GrowingFile {
 public:
  // Starts after the line that `bookmark` names, or with an empty one at the first line.
  GrowingFile(std::string path, const std::string& bookmark);
  GrowingFile(const GrowingFile&) = delete;
  GrowingFile& operator=(const GrowingFile&) = delete;
  GrowingFile(GrowingFile&&) = delete;
  GrowingFile& operator=(GrowingFile&&) = delete;
  ~GrowingFile() = default;

  // Empty while there is no whole new line. Throws InputError for a line that is too long.
  std::optional<std::string_view> next();
  [[nodiscard]] Source source() const { return lines_ ? lines_->source() : Source{path_}; }
  // Names the line that next() last returned.
  [[nodiscard]] std::string bookmark() const;
  // Changes with each new file, and again at its first line.
  [[nodiscard]] uint64_t identity() const { return 2 * files_opened_ + (lines_hash_ == 0 ? 0 : 1); }
  // If lines were rotated away unread since the last call, a date before which none of them was written.
  std::optional<Instant> take_loss() { return std::exchange(lost_since_, std::nullopt); }

 private:
  void open(const std::string& path);
  void resume(const std::string& bookmark);
  std::optional<size_t> read(char* into, size_t size);
  bool skip_lines(size_t count);
  std::optional<std::string_view> next_in_file();
  bool move_to_copy();
  void look_for_skipped_file();
  void note_loss();
  [[nodiscard]] bool has_tail(const FileDescriptor& file) const;
  [[nodiscard]] bool was_replaced() const;

  std::string path_;
  FileDescriptor file_;
  ino_t inode_ = 0;
  off_t offset_ = 0;
  std::string tail_;  // the last bytes read, which a truncation changes
  std::optional<LineReader> lines_;
  uint64_t lines_hash_ = 0;  // of those returned from this file
  uint64_t files_opened_ = 0;
  Instant written_;  // when the log had last been written to, as of the last read that took all of it
  std::optional<Instant> lost_since_;
  Duration caught_up_at_ = steady_now();
  bool was_away_ = false;
};

}  // namespace skewmon::internal
