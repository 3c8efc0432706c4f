#include "commands/growing_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <filesystem>
#include <sstream>

#include "base/hash.h"
#include "base/text.h"
#include "terminal.h"

namespace skewmon::internal {
namespace {

constexpr size_t kTailBytes = 256;
constexpr Duration kLongestPause = 100 * kMillisecond;

std::optional<struct stat> status_of(const std::string& path) {
  struct stat status {};
  return stat(path.c_str(), &status) == 0 ? std::optional(status) : std::nullopt;
}

Instant last_write(const struct stat& status) {
  return Instant{status.st_mtim.tv_nsec} + status.st_mtim.tv_sec * kSecond;
}

// The plain files in the log's folder that were written at `since` or later.
std::vector<std::pair<std::filesystem::path, struct stat>> neighbours(const std::string& path,
                                                                      Instant since) {
  const std::filesystem::path log = std::filesystem::absolute(path);
  std::vector<std::pair<std::filesystem::path, struct stat>> found;
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(log.parent_path(), ignored)) {
    const auto status = status_of(entry.path());
    if (status && S_ISREG(status->st_mode) && entry.path() != log && last_write(*status) >= since &&
        access(entry.path().c_str(), R_OK) == 0) {
      found.emplace_back(entry.path(), *status);
    }
  }
  return found;
}

}  // namespace

GrowingFile::GrowingFile(std::string path, const std::string& bookmark) : path_(std::move(path)) {
  if (!bookmark.empty()) resume(bookmark);
  if (!lines_) open(path_);
  if (!lines_) warn(path_ + " does not exist; waiting for it to appear");
}

void GrowingFile::open(const std::string& path) {
  lines_.reset();
  file_ = FileDescriptor(::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  if (!file_.is_open() && errno == ENOENT) return;
  struct stat status {};
  if (!file_.is_open() || fstat(file_.get(), &status) != 0) {
    throw std::runtime_error(
        fmt::format("cannot open {}: {}; check its permissions", printable(path), last_os_error()));
  }
  if (!S_ISREG(status.st_mode))
    throw std::runtime_error(printable(path) + " is not a plain file, so it cannot be followed");
  inode_ = status.st_ino;
  offset_ = 0;
  lines_hash_ = 0;
  ++files_opened_;
  tail_.clear();
  lines_.emplace(printable(path), [this](char* into, size_t size) { return read(into, size); });
}

void GrowingFile::resume(const std::string& bookmark) {
  ino_t inode = 0;
  uint64_t lines_hash = 0;
  size_t line = 0;
  Instant written;
  std::istringstream(bookmark) >> inode >> lines_hash >> line >> written.ns;
  // The file is known by its lines, wherever rotation has moved or copied it.
  auto files = neighbours(path_, written);
  if (const auto current = status_of(path_)) files.emplace_back(path_, *current);
  std::stable_partition(files.begin(), files.end(),
                        [&](const auto& file) { return file.second.st_ino == inode; });
  const bool found = std::any_of(files.begin(), files.end(), [&](const auto& file) {
    if (line == 0 && file.second.st_ino != inode) return false;
    open(file.first);
    return lines_ && skip_lines(line) && lines_hash_ == lines_hash;
  });
  written_ = written;
  was_away_ = true;
  if (found && line == 0) look_for_skipped_file();
  if (found) return;
  note_loss();
  lines_.reset();
}

bool GrowingFile::skip_lines(size_t count) {
  while (lines_ && lines_->line_number() < count) {
    const size_t before = lines_->line_number();
    try {
      if (!next_in_file()) return false;
    } catch (const InputError&) {
      // A line that is too long was reported when it was first read.
      if (lines_->line_number() == before) return false;
    }
  }
  return true;
}

std::optional<std::string_view> GrowingFile::next_in_file() {
  const std::optional<std::string_view> line = lines_ ? lines_->next() : std::nullopt;
  if (line) lines_hash_ = lines_hash_ * 31 + stable_hash(*line);
  return line;
}

// Rotation by truncating makes a copy first, which has the lines that were written since the last read.
bool GrowingFile::move_to_copy() {
  for (const auto& [path, status] : neighbours(path_, written_)) {
    FileDescriptor copy(::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
    if (!has_tail(copy)) continue;
    file_ = std::move(copy);
    inode_ = status.st_ino;
    return true;
  }
  return false;
}

// While nobody looked, the log may have been rotated twice.
void GrowingFile::look_for_skipped_file() {
  const std::string stem = std::filesystem::path(path_).stem();
  for (const auto& [path, status] : neighbours(path_, written_ + kNanosecond)) {
    if (status.st_ino != inode_ && status.st_size > 0 && path.filename().string().starts_with(stem))
      return note_loss();
  }
}

void GrowingFile::note_loss() {
  warn(path_ + " was rotated before all of it was read, so lines may be lost; going on with the new file");
  lost_since_ = std::min(lost_since_.value_or(written_), written_);
}

std::optional<std::string_view> GrowingFile::next() {
  for (;;) {
    if (!lines_) open(path_);
    if (!lines_) return std::nullopt;
    if (const std::optional<std::string_view> line = next_in_file()) return line;
    const Duration now = steady_now();
    was_away_ |= now - std::exchange(caught_up_at_, now) > kLongestPause;
    if (lines_->at_end() && was_away_) look_for_skipped_file();
    was_away_ = false;
    if (!lines_->at_end()) return std::nullopt;
    lines_.reset();
  }
}

std::optional<size_t> GrowingFile::read(char* into, size_t size) {
  if (!has_tail(file_) && !move_to_copy()) {
    note_loss();
    return 0;
  }
  // Asked first, so that whatever the writer put in the old file before it moved on is still read.
  const bool replaced = was_replaced();
  struct stat status {};
  fstat(file_.get(), &status);
  const ssize_t count = pread(file_.get(), into, size, offset_);
  if (count < 0)
    throw std::runtime_error(fmt::format("cannot read {}: {}", printable(path_), last_os_error()));
  if (offset_ + count >= status.st_size && offset_ <= status.st_size) written_ = last_write(status);
  if (count == 0) return replaced ? std::optional<size_t>(0) : std::nullopt;
  offset_ += count;
  const std::string_view chunk(into, static_cast<size_t>(count));
  tail_ += chunk.substr(chunk.size() - std::min(chunk.size(), kTailBytes));
  tail_.erase(0, tail_.size() - std::min(tail_.size(), kTailBytes));
  return chunk.size();
}

bool GrowingFile::has_tail(const FileDescriptor& file) const {
  std::string now(tail_.size(), 0);
  const auto size = static_cast<ssize_t>(now.size());
  return pread(file.get(), now.data(), now.size(), offset_ - size) == size && now == tail_;
}

// The writer keeps to the renamed file until it is told to move, which the first byte in the new one shows.
bool GrowingFile::was_replaced() const {
  const auto current = status_of(path_);
  return current && current->st_ino != inode_ && current->st_size > 0;
}

std::string GrowingFile::bookmark() const {
  return lines_ ? fmt::format("{} {} {} {}", inode_, lines_hash_, source().line, written_.ns) : "";
}

}  // namespace skewmon::internal
