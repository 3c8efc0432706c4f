#include "follow/open_file.h"

#include <fcntl.h>
#include <fmt/core.h>

#include <algorithm>

#include "base/hash.h"
#include "base/limits.h"
#include "base/text.h"
#include "follow/rotation_names.h"

namespace skewmon::internal {
namespace {

constexpr size_t kSampleBytes = 2048;
// More zeros than any encoding of text puts in a row.
constexpr std::string_view kShortestHole{"\0\0\0\0\0\0\0\0", 8};
constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";

std::string_view without_leading_zeros(std::string_view text) {
  return text.substr(std::min(text.find_first_not_of('\0'), text.size()));
}

uint32_t check_of(std::string_view bytes) { return static_cast<uint32_t>(stable_hash(bytes) >> 16U); }

bool is_ascii_text(unsigned char byte) { return byte > 0 && byte < 0x80; }

}  // namespace

std::unique_ptr<OpenFile> OpenFile::open(const LogFile& file) {
  FileDescriptor descriptor(::open(file.path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  if (!descriptor.is_open() && errno == ENOENT) return nullptr;
  if (!descriptor.is_open()) {
    throw InputError(fmt::format("cannot open {}: {}; check its permissions", printable(file.path.string()),
                                 last_os_error()));
  }
  const std::optional<LogFile> opened = LogFile::of(descriptor, file.path);
  if (!opened || opened->id != file.id) return nullptr;
  return std::make_unique<OpenFile>(std::move(descriptor), *opened);
}

OpenFile::OpenFile(FileDescriptor descriptor, LogFile file)
    : descriptor_(std::move(descriptor)),
      file_(std::move(file)),
      lines_(printable(file_.path.string()), [this](char* into, size_t size) { return read(into, size); }) {
  const std::string mark = bytes_at(0, 4);
  is_packed_ = mark.starts_with("\x1F\x8B") || mark == "\x28\xB5\x2F\xFD";
  if (!is_packed_ && is_packed_name(file_.path.native()))
    lines_.source().fail("it is compressed by neither gzip nor zstd; have rotation use one of these");
}

std::optional<OpenFile::Line> OpenFile::next() {
  const size_t before = lines_.line_number();
  try {
    // The end of an archive need not be that of a line, which may go on in the next file.
    const std::optional<std::string_view> text = is_packed_ && !has_line() ? std::nullopt : lines_.next();
    if (!text) return std::nullopt;
    return Line{without_leading_zeros(*text)};
  } catch (const InputError&) {
    if (lines_.line_number() == before) throw;
    return Line{{}, true};
  }
}

bool OpenFile::has_line() {
  while (!lines_.has_line()) {
    const size_t buffered = lines_.peek(0).size();
    if (buffered > kLongestLine) return true;
    if (lines_.peek(buffered + 1).size() == buffered) return false;
  }
  return true;
}

std::optional<size_t> OpenFile::read(char* into, size_t size) {
  if (is_packed_) {
    const size_t count = read_at(into, size, offset_);
    offset_ += static_cast<off_t>(count);
    return count;
  }
  off_t at = offset_;
  const std::string_view bytes = read_past_holes(into, size, at);
  // Asked last, so that a truncation just before the read is noticed too.
  is_stranded_ = !is_intact();
  if (is_stranded_ || bytes.empty()) return std::nullopt;
  const bool is_first = head_.bytes.empty();
  take_samples(bytes, at);
  offset_ = at + static_cast<off_t>(bytes.size());
  // LineReader would wait for a fourth byte to tell the encoding by.
  if (is_first && bytes.size() < 4 && std::ranges::all_of(bytes, is_ascii_text))
    return (std::string(kUtf8Mark) + std::string(bytes)).copy(into, size);
  std::memmove(into, bytes.data(), bytes.size());
  return bytes.size();
}

// A writer that does not append leaves zeros in place of what was truncated. Moves `at` to the text.
std::string_view OpenFile::read_past_holes(char* into, size_t size, off_t& at) const {
  for (bool is_in_hole = false;; is_in_hole = true) {
    const std::string_view bytes(into, read_at(into, size, at));
    const std::string_view text =
        is_in_hole || bytes.starts_with(kShortestHole) ? without_leading_zeros(bytes) : bytes;
    at += static_cast<off_t>(bytes.size() - text.size());
    if (bytes.empty() || !text.empty()) return text.substr(0, text.find(kShortestHole));
    at = std::max(at, lseek(descriptor_.get(), at, SEEK_DATA));
  }
}

size_t OpenFile::read_at(char* into, size_t size, off_t at) const {
  ssize_t count = 0;
  do {
    count = pread(descriptor_.get(), into, size, at);
  } while (count < 0 && errno == EINTR);
  if (count < 0)
    throw InputError(fmt::format("cannot read {}: {}", printable(file_.path.string()), last_os_error()));
  return static_cast<size_t>(count);
}

std::string OpenFile::bytes_at(off_t start, size_t size) const {
  std::string bytes(size, 0);
  bytes.resize(
      static_cast<size_t>(std::max<ssize_t>(0, pread(descriptor_.get(), bytes.data(), size, start))));
  return bytes;
}

void OpenFile::take_samples(std::string_view bytes, off_t at) {
  if (head_.bytes.empty()) head_.start = at;
  if (head_.start + std::ssize(head_.bytes) == at)
    head_.bytes += bytes.substr(0, kSampleBytes - head_.bytes.size());
  if (at != offset_) tail_.bytes.clear();
  tail_.bytes += bytes.substr(bytes.size() - std::min(bytes.size(), kSampleBytes));
  tail_.bytes.erase(0, tail_.bytes.size() - std::min(tail_.bytes.size(), kSampleBytes));
  tail_.start = at + std::ssize(bytes) - std::ssize(tail_.bytes);
}

bool OpenFile::holds_what_was_read(const OpenFile& file) const {
  return file.bytes_at(tail_.start, tail_.bytes.size()) == tail_.bytes &&
         file.bytes_at(head_.start, head_.bytes.size()) == head_.bytes;
}

bool OpenFile::begins_with(const OpenFile& other) const {
  const size_t size = std::min(static_cast<size_t>(other.file_.size), kSampleBytes);
  const off_t last = other.file_.size - static_cast<off_t>(size);
  const std::string end = other.bytes_at(last, size);
  return !without_leading_zeros(end).empty() && end == bytes_at(last, size) &&
         other.bytes_at(0, size) == bytes_at(0, size);
}

bool OpenFile::was_read_beyond(const OpenFile& other) const {
  const std::string start = other.bytes_at(head_.start, head_.bytes.size());
  return other.file_.size < offset_ && !start.empty() && head_.bytes.starts_with(start);
}

bool OpenFile::continue_in(OpenFile& copy) {
  if (is_packed_ || !holds_what_was_read(copy)) return false;
  descriptor_ = std::move(copy.descriptor_);
  file_ = copy.file_;
  is_stranded_ = false;
  return true;
}

Landmark OpenFile::landmark() const {
  if (tail_.bytes.size() < kSampleBytes || !tail_.bytes.ends_with('\n')) return {};
  return {offset_, check_of(tail_.bytes)};
}

bool OpenFile::skip_to(Landmark landmark) {
  // After a carriage return, LineReader would drop a line feed.
  if (is_packed_ || landmark.offset <= offset_ || tail_.bytes.ends_with('\r')) return false;
  const off_t start = landmark.offset - static_cast<off_t>(kSampleBytes);
  std::string bytes = bytes_at(start, kSampleBytes);
  if (check_of(bytes) != landmark.check) return false;
  lines_.skip(lines_.peek(0).size());
  tail_ = {start, std::move(bytes)};
  offset_ = landmark.offset;
  return true;
}

LogFile OpenFile::status() const { return LogFile::of(descriptor_, file_.path).value_or(file_); }

std::optional<std::filesystem::path> OpenFile::present_path() const {
  std::error_code failed;
  const auto path = std::filesystem::read_symlink(fmt::format("/proc/self/fd/{}", descriptor_.get()), failed);
  const std::optional<LogFile> there = failed ? std::nullopt : LogFile::at(path);
  return there && there->id == file_.id ? std::optional(path) : std::nullopt;
}

}  // namespace skewmon::internal
