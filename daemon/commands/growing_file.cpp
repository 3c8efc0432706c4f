#include "commands/growing_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include <filesystem>
#include <set>
#include <sstream>

#include "base/hash.h"
#include "base/text.h"
#include "terminal.h"

namespace skewmon::internal {
namespace {

constexpr size_t kTailBytes = 256;

std::optional<struct stat> status_of(const std::string& path) {
  struct stat status {};
  return stat(path.c_str(), &status) == 0 ? std::optional(status) : std::nullopt;
}

Instant last_write(const struct stat& status) {
  return Instant{status.st_mtim.tv_nsec} + status.st_mtim.tv_sec * kSecond;
}

// Compressing an old rotation gives it a new date.
bool is_archive(const std::filesystem::path& path) {
  static const std::set<std::string> kEndings{".gz", ".bz2", ".xz", ".zst", ".zip"};
  return kEndings.contains(path.extension());
}

// Where a file has gone, if it was renamed within its folder.
std::optional<std::string> find_by_inode(const std::string& near, ino_t inode) {
  std::error_code ignored;
  for (const auto& entry :
       std::filesystem::directory_iterator(std::filesystem::absolute(near).parent_path(), ignored)) {
    if (const auto status = status_of(entry.path()); status && status->st_ino == inode) return entry.path();
  }
  return std::nullopt;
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
  written_ = {};
  tail_.clear();
  lines_.emplace(printable(path), [this](char* into, size_t size) { return read(into, size); });
}

void GrowingFile::resume(const std::string& bookmark) {
  ino_t inode = 0;
  uint64_t first_line_hash = 0;
  size_t line = 0;
  Instant written;
  std::istringstream(bookmark) >> inode >> first_line_hash >> line >> written.ns;
  const auto current = status_of(path_);
  if (const std::optional<std::string> path =
          current && current->st_ino == inode ? path_ : find_by_inode(path_, inode))
    open(*path);
  for (bool more = lines_.has_value(); more && source().line < line;) {
    try {
      const std::optional<std::string_view> text = lines_->next();
      if (text && source().line == 1) first_line_hash_ = stable_hash(*text);
      more = text && first_line_hash_ == first_line_hash;
    } catch (const InputError&) {
      continue;  // it was reported when it was first read
    }
  }
  written_ = written;
  if (lines_ && source().line == line && first_line_hash_ == first_line_hash) return;
  note_loss();
  lines_.reset();
}

// Rotation leaves files named after the log. One that was written since the last read, and is neither the
// file just finished nor a copy of what was read of it, holds lines that were missed.
void GrowingFile::look_for_unread_rotations() {
  const std::filesystem::path log = std::filesystem::absolute(path_);
  const bool truncated = was_truncated();
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(log.parent_path(), ignored)) {
    const auto status = status_of(entry.path());
    if (!status || entry.path() == log || status->st_ino == inode_ || last_write(*status) <= written_ ||
        is_archive(entry.path()) || !entry.path().filename().string().starts_with(log.filename().string())) {
      continue;
    }
    if (status->st_size > (truncated ? offset_ : 0)) return note_loss();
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
    if (const std::optional<std::string_view> line = lines_->next()) {
      if (lines_->line_number() == 1) first_line_hash_ = stable_hash(*line);
      return line;
    }
    if (!lines_->at_end()) return std::nullopt;
    look_for_unread_rotations();
    lines_.reset();
  }
}

std::optional<size_t> GrowingFile::read(char* into, size_t size) {
  if (was_truncated()) return 0;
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

bool GrowingFile::was_truncated() const {
  std::string now(tail_.size(), 0);
  const auto size = static_cast<ssize_t>(now.size());
  return pread(file_.get(), now.data(), now.size(), offset_ - size) != size || now != tail_;
}

// The writer keeps to the renamed file until it is told to move, which the first byte in the new one shows.
bool GrowingFile::was_replaced() const {
  const auto current = status_of(path_);
  return current && current->st_ino != inode_ && current->st_size > 0;
}

std::string GrowingFile::bookmark() const {
  return lines_ ? fmt::format("{} {} {} {}", inode_, first_line_hash_, source().line, written_.ns) : "";
}

}  // namespace skewmon::internal
