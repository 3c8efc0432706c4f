#include "follow/log_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include "base/hash.h"

namespace skewmon::internal {
namespace {

Instant instant_of(const statx_timestamp& date) { return Instant{date.tv_nsec} + date.tv_sec * kSecond; }

std::optional<LogFile> look_up(int base, const char* name, mode_t type, const std::filesystem::path& path) {
  struct statx status {};
  if (statx(base, name, base == AT_FDCWD ? 0 : AT_EMPTY_PATH, STATX_BASIC_STATS | STATX_BTIME, &status) !=
          0 ||
      (status.stx_mode & S_IFMT) != type) {
    return std::nullopt;
  }
  const bool has_birth = (status.stx_mask & STATX_BTIME) != 0;
  const Instant born = instant_of(has_birth ? status.stx_btime : status.stx_mtime);
  return LogFile{path,
                 stable_hash(fmt::format("{} {} {} {}", status.stx_dev_major, status.stx_dev_minor,
                                         status.stx_ino, has_birth ? born.ns : 0)),
                 status.stx_ino,
                 static_cast<off_t>(status.stx_size),
                 born,
                 instant_of(status.stx_mtime),
                 instant_of(status.stx_ctime),
                 status.stx_nlink == 0};
}

}  // namespace

std::optional<LogFile> LogFile::at(const std::filesystem::path& path) {
  return look_up(AT_FDCWD, path.c_str(), S_IFREG, path);
}

std::optional<LogFile> LogFile::folder_at(const std::filesystem::path& path) {
  return look_up(AT_FDCWD, path.c_str(), S_IFDIR, path);
}

std::optional<LogFile> LogFile::of(const FileDescriptor& file, const std::filesystem::path& path) {
  return look_up(file.get(), "", S_IFREG, path);
}

}  // namespace skewmon::internal
