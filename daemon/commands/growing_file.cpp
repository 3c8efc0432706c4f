#include "commands/growing_file.h"

#include <fcntl.h>
#include <fmt/core.h>

#include <algorithm>
#include <sstream>

#include "base/hash.h"
#include "base/text.h"
#include "server/machine_clock.h"
#include "terminal.h"

namespace skewmon::internal {
namespace {

constexpr off_t kTailBytes = 256;
constexpr Duration kBetweenScans = 200 * kMillisecond;
// A file's date comes from a clock that can be a tick behind.
constexpr Duration kFileClockLag = 10 * kMillisecond;

FileDescriptor open_to_read(const std::string& path) {
  return FileDescriptor(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
}

// Shorter when the file ends before `end`.
std::string bytes_before(const FileDescriptor& file, off_t end) {
  const off_t start = std::max<off_t>(0, end - kTailBytes);
  std::string bytes(static_cast<size_t>(end - start), 0);
  bytes.resize(
      static_cast<size_t>(std::max<ssize_t>(0, pread(file.get(), bytes.data(), bytes.size(), start))));
  return bytes;
}

}  // namespace

GrowingFile::GrowingFile(std::string path, const std::string& bookmark)
    : GrowingFile(std::move(path), parse(bookmark)) {}

GrowingFile::GrowingFile(std::string path, const std::optional<Bookmark>& bookmark)
    : path_(std::move(path)),
      written_(bookmark ? bookmark->written : read_clocks({}).wall - kFileClockLag),
      rotations_(path_, written_),
      complete_at_(written_) {
  if (bookmark && bookmark->inode != 0) resume(*bookmark);
  if (!lines_) open_next();
  if (!lines_) warn(path_ + " does not exist; waiting for it to appear");
}

std::optional<GrowingFile::Bookmark> GrowingFile::parse(const std::string& bookmark) {
  Bookmark parsed;
  std::istringstream text(bookmark);
  if (text >> parsed.inode >> parsed.lines_hash >> parsed.line >> parsed.written.ns) return parsed;
  return std::nullopt;
}

std::string GrowingFile::bookmark() const {
  return fmt::format("{} {} {} {}", lines_ ? inode_ : 0, lines_hash_, source().line, written_.ns);
}

// The file is known by its lines, wherever rotation has moved or copied it.
void GrowingFile::resume(const Bookmark& bookmark) {
  std::vector<LogFile> files = rotations_.neighbours(kFirstInstant);
  if (const std::optional<LogFile> log = LogFile::at(path_)) files.push_back(*log);
  std::stable_partition(files.begin(), files.end(),
                        [&](const LogFile& file) { return file.inode == bookmark.inode; });
  const bool found = std::any_of(files.begin(), files.end(), [&](const LogFile& file) {
    if (file.inode != bookmark.inode && (bookmark.line == 0 || file.written < bookmark.written)) return false;
    open(file.path);
    return skip_lines(bookmark.line) && lines_hash_ == bookmark.lines_hash;
  });
  written_ = bookmark.written;
  if (found) return;
  note_loss();
  lines_.reset();
  file_ = FileDescriptor();
  inode_ = 0;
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
  return lines_.has_value();
}

void GrowingFile::open(const std::string& path) {
  lines_.reset();
  FileDescriptor file = open_to_read(path);
  if (!file.is_open() && errno == ENOENT) return;
  struct stat status {};
  if (!file.is_open() || fstat(file.get(), &status) != 0) {
    throw std::runtime_error(
        fmt::format("cannot open {}: {}; check its permissions", printable(path), last_os_error()));
  }
  if (!S_ISREG(status.st_mode))
    throw std::runtime_error(printable(path) + " is not a plain file, so it cannot be followed");
  file_ = std::move(file);
  inode_ = status.st_ino;
  offset_ = 0;
  lines_hash_ = 0;
  ++files_opened_;
  file_written_ = kFirstInstant;
  writer_moved_on_ = false;
  tail_.clear();
  lines_.emplace(printable(path), [this](char* into, size_t size) { return read(into, size); });
}

// The oldest rotation that is still to be read, or else the log itself.
void GrowingFile::open_next() {
  for (const Rotations::Unread& other : other_files()) {
    if (other.kind != Rotations::Kind::kWhole) continue;
    const std::optional<LogFile> file = LogFile::at(other.file.path);
    if (!file || file->inode != other.file.inode) return;  // rotation is under way
    return open(other.file.path);
  }
  open(path_);
}

std::vector<Rotations::Unread> GrowingFile::other_files() {
  std::vector<Rotations::Unread> others = rotations_.unread();
  const FileDescriptor log = open_to_read(path_);
  std::erase_if(others, [&](const Rotations::Unread& other) {
    if (lines_ && other.file.inode == inode_) return true;
    const std::string end = bytes_before(open_to_read(other.file.path), other.file.size);
    const bool is_copy = !end.empty() && (end == bytes_before(file_, other.file.size) ||
                                          end == bytes_before(log, other.file.size));
    if (is_copy) rotations_.mark_read(other.file);
    return is_copy;
  });
  return others;
}

std::optional<std::string_view> GrowingFile::next_in_file() {
  const std::optional<std::string_view> line = lines_ ? lines_->next() : std::nullopt;
  if (line) lines_hash_ = lines_hash_ * 31 + stable_hash(*line);
  return line;
}

std::optional<std::string_view> GrowingFile::next() {
  for (;;) {
    if (!lines_) open_next();
    if (std::optional<std::string_view> line = next_in_file()) {
      // A writer that does not append leaves zeros in place of what was truncated.
      line->remove_prefix(std::min(line->find_first_not_of('\0'), line->size()));
      return line;
    }
    if (!lines_ || !lines_->at_end()) break;
    if (struct stat status{}; fstat(file_.get(), &status) == 0) rotations_.mark_read(LogFile::of({}, status));
    if (!rotated_after_) rotated_after_ = written_;
    lines_.reset();
  }
  account_for_rotations();
  return std::nullopt;
}

// All that could be read in order has been, so whatever else rotation has left was missed.
void GrowingFile::account_for_rotations() {
  const Duration now = steady_now();
  was_away_ |= now - std::exchange(idle_at_, now) > kBetweenScans;
  if (!lines_ || (!was_away_ && now - scanned_at_ < kBetweenScans)) return;
  scanned_at_ = now;
  const std::vector<Rotations::Unread> others = other_files();
  if (!has_tail(file_)) return;  // the next read deals with the truncation
  const std::optional<LogFile> log = LogFile::at(path_);
  for (const auto& [file, kind] : others) {
    if (kind == Rotations::Kind::kWhole && (!log || log->inode != inode_)) {
      writer_moved_on_ = true;
      return;
    }
    const bool is_newer = rotated_after_ && file.written > *rotated_after_;
    if (kind == Rotations::Kind::kDoubtful && !is_newer) continue;
    if (kind != Rotations::Kind::kCompressed || (is_newer && was_away_)) note_loss();
    rotations_.mark_read(file);
  }
  was_away_ = false;
  rotated_after_.reset();
  complete_at_ = written_;
}

std::optional<size_t> GrowingFile::read(char* into, size_t size) {
  // Asked first, so that whatever the writer put in the old file before it moved on is still read. It keeps
  // to a renamed file until it is told to move, which the first byte in the new one shows.
  const std::optional<LogFile> log = LogFile::at(path_);
  const bool is_replaced = log && log->inode != inode_ && log->size > 0;
  struct stat status {};
  const ssize_t count = fstat(file_.get(), &status) == 0 ? pread(file_.get(), into, size, offset_) : -1;
  if (count < 0)
    throw std::runtime_error(fmt::format("cannot read {}: {}", printable(path_), last_os_error()));
  if (!has_tail(file_)) {
    // Rotation by truncating makes a copy first, which has the lines that were written since the last read.
    const std::vector<LogFile> copies = rotations_.neighbours(file_written_);
    if (std::any_of(copies.rbegin(), copies.rend(),
                    [this](const LogFile& copy) { return carry_on_in(copy); }))
      return read(into, size);
    note_loss();
    return 0;
  }
  if (offset_ + count >= status.st_size) {
    file_written_ = LogFile::of({}, status).written;
    written_ = std::max(written_, file_written_);
  }
  if (count == 0) {
    // An editor replaces a file with a copy of it.
    if (is_replaced && status.st_nlink == 0 && offset_ > 0 && carry_on_in(*log)) return read(into, size);
    return is_replaced || writer_moved_on_ ? std::optional<size_t>(0) : std::nullopt;
  }
  offset_ += count;
  tail_.append(into + std::max<off_t>(0, count - kTailBytes), into + count);
  tail_.erase(0, tail_.size() - std::min<size_t>(tail_.size(), kTailBytes));
  return static_cast<size_t>(count);
}

bool GrowingFile::carry_on_in(const LogFile& copy) {
  FileDescriptor file = open_to_read(copy.path);
  if (!has_tail(file)) return false;
  file_ = std::move(file);
  inode_ = copy.inode;
  return true;
}

bool GrowingFile::has_tail(const FileDescriptor& file) const { return bytes_before(file, offset_) == tail_; }

void GrowingFile::note_loss() {
  if (!lost_since_) warn(path_ + " was rotated before all of it was read, so lines may be lost; going on");
  lost_since_ = complete_at_;
}

}  // namespace skewmon::internal
