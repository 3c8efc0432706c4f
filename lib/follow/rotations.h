// The files that rotation has made of a log, and which of them are still to be read.
#pragma once

#include <re2/re2.h>
#include <sys/stat.h>

#include <filesystem>
#include <map>
#include <optional>
#include <vector>

#include "time/time.h"

namespace skewmon::internal {

struct LogFile {
  std::filesystem::path path;
  ino_t inode = 0;
  off_t size = 0;
  Instant written;

  static LogFile of(std::filesystem::path path, const struct stat& status);
  // Empty unless it is a plain file.
  static std::optional<LogFile> at(const std::filesystem::path& path);
};

class Rotations {
 public:
  enum class Kind : uint8_t {
    kWhole,       // "app.log.1" or "app.log-20260301", of which nothing was read
    kGrown,       // written to again after it was read
    kCompressed,  // perhaps of one that was read
    kDoubtful,    // "app-2.log", which may be another log
  };
  struct Unread {
    LogFile file;
    Kind kind = Kind::kWhole;
  };

  // Whatever was last written by `read_through` counts as read.
  Rotations(const std::string& log, Instant read_through);

  // The other files in the log's folder that were written at `since` or later, oldest first.
  [[nodiscard]] std::vector<LogFile> neighbours(Instant since) const;
  // Those that are named like a rotation, and hold something new. Oldest first.
  std::vector<Unread> unread();
  void mark_read(const LogFile& file) { read_[file.inode] = file.written; }

 private:
  std::filesystem::path log_;
  RE2 rotated_name_;
  std::map<ino_t, Instant> read_;  // with their last write
};

}  // namespace skewmon::internal
