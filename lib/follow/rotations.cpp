#include "follow/rotations.h"

#include <unistd.h>

#include <algorithm>

namespace skewmon::internal {
namespace {

// Its groups are a name that is certainly a rotation's, and an ending of a compressed file.
std::string rotated_name_of(const std::filesystem::path& log) {
  const std::string number = R"([._-]\d[\d._:T-]*)";
  return "(?:(" + RE2::QuoteMeta(log.filename().string()) + number + ")|" +
         RE2::QuoteMeta(log.stem().string()) + number + RE2::QuoteMeta(log.extension().string()) +
         R"()(\.(?:gz|bz2|xz|zst|zip))?)";
}

}  // namespace

LogFile LogFile::of(std::filesystem::path path, const struct stat& status) {
  return {std::move(path), status.st_ino, status.st_size,
          Instant{status.st_mtim.tv_nsec} + status.st_mtim.tv_sec * kSecond};
}

std::optional<LogFile> LogFile::at(const std::filesystem::path& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return std::nullopt;
  return of(path, status);
}

Rotations::Rotations(const std::string& log, Instant read_through)
    : log_(std::filesystem::absolute(log)), rotated_name_(rotated_name_of(log_), RE2::Latin1) {
  for (const LogFile& file : neighbours(kFirstInstant)) {
    if (file.written <= read_through) mark_read(file);
  }
}

std::vector<LogFile> Rotations::neighbours(Instant since) const {
  std::vector<LogFile> found;
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(log_.parent_path(), ignored)) {
    const std::optional<LogFile> file = entry.path() == log_ ? std::nullopt : LogFile::at(entry.path());
    if (file && file->written >= since && access(file->path.c_str(), R_OK) == 0) found.push_back(*file);
  }
  std::sort(found.begin(), found.end(),
            [](const LogFile& a, const LogFile& b) { return a.written < b.written; });
  return found;
}

std::vector<Rotations::Unread> Rotations::unread() {
  std::vector<Unread> found;
  std::map<ino_t, Instant> still_there;
  for (const LogFile& file : neighbours(kFirstInstant)) {
    const auto known = read_.find(file.inode);
    if (known != read_.end()) still_there.insert(*known);
    std::string certain;
    std::string packed;
    if (file.size == 0 || (known != read_.end() && known->second == file.written) ||
        !RE2::FullMatch(file.path.filename().string(), rotated_name_, &certain, &packed)) {
      continue;
    }
    Kind kind = known == read_.end() ? Kind::kWhole : Kind::kGrown;
    if (certain.empty()) kind = Kind::kDoubtful;
    found.push_back({file, packed.empty() ? kind : Kind::kCompressed});
  }
  // A scan can miss a file that is being renamed, so those that are gone are forgotten only now and then.
  if (read_.size() > 2 * still_there.size() + 64) read_ = std::move(still_there);
  return found;
}

}  // namespace skewmon::internal
