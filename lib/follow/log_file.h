// What the file system says of a file, at one moment.
#pragma once

#include <sys/types.h>

#include <filesystem>
#include <optional>

#include "base/file.h"
#include "time/time.h"

namespace skewmon::internal {

// A file's dates come from a clock that can be a tick behind.
inline constexpr Duration kFileClockLag = 10 * kMillisecond;

// Stays with a file that is renamed, and differs for a later one that gets its inode.
using FileId = uint64_t;

struct LogFile {
  std::filesystem::path path;
  FileId id = 0;
  ino_t inode = 0;
  off_t size = 0;
  Instant born;  // `written`, where the file system does not say
  Instant written;
  Instant changed;  // also by a new name or new permissions
  bool is_deleted = false;

  // Empty unless it is a plain file. Links are followed.
  static std::optional<LogFile> at(const std::filesystem::path& path);
  static std::optional<LogFile> folder_at(const std::filesystem::path& path);
  static std::optional<LogFile> of(const FileDescriptor& file, const std::filesystem::path& path);

  [[nodiscard]] bool is_as(const LogFile& earlier) const {
    return id == earlier.id && size == earlier.size && written == earlier.written;
  }
};

}  // namespace skewmon::internal
