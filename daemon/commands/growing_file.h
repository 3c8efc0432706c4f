// The lines of a log that is still being written, across rotation by renaming or by truncating.
#pragma once

#include "client/sockets.h"
#include "follow/rotations.h"
#include "input/line_reader.h"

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
  [[nodiscard]] uint64_t identity() const { return 2 * files_opened_ + (lines_hash_ == 0 ? 2 : 3); }
  // If lines may have been rotated away unread since the last call, a date before which none was written.
  std::optional<Instant> take_loss() { return std::exchange(lost_since_, std::nullopt); }

 private:
  struct Bookmark {
    ino_t inode = 0;  // 0 when there was no file
    uint64_t lines_hash = 0;
    size_t line = 0;
    Instant written;
  };

  GrowingFile(std::string path, const std::optional<Bookmark>& bookmark);
  static std::optional<Bookmark> parse(const std::string& bookmark);
  void resume(const Bookmark& bookmark);
  bool skip_lines(size_t count);

  void open(const std::string& path);
  void open_next();
  std::optional<std::string_view> next_in_file();
  std::optional<size_t> read(char* into, size_t size);
  bool carry_on_in(const LogFile& copy);
  [[nodiscard]] bool has_tail(const FileDescriptor& file) const;
  // The rotations that are neither this file, nor a copy of the start of it or of the log.
  std::vector<Rotations::Unread> other_files();
  void account_for_rotations();
  void note_loss();

  std::string path_;
  Instant written_;  // the log's last write, as of the last read that took all of a file
  Rotations rotations_;
  FileDescriptor file_;
  ino_t inode_ = 0;
  off_t offset_ = 0;
  std::string tail_;  // the last bytes read, which a truncation changes
  std::optional<LineReader> lines_;
  uint64_t lines_hash_ = 0;  // of those returned from this file
  uint64_t files_opened_ = 0;
  Instant file_written_;  // as `written_`, of this file alone
  bool writer_moved_on_ = false;

  Instant complete_at_;                   // `written_` when rotations were last accounted for
  std::optional<Instant> rotated_after_;  // `written_` at the first rotation since then
  bool was_away_ = false;                 // since then, for long enough to miss a whole file
  Duration idle_at_;                      // steady, as is the next
  Duration scanned_at_;
  std::optional<Instant> lost_since_;
};

}  // namespace skewmon::internal
