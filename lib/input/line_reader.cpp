#include "input/line_reader.h"

#include <fcntl.h>
#include <fmt/core.h>

#include <array>

#include "base/limits.h"
#include "base/text.h"

namespace skewmon::internal {
namespace {

using std::string_view_literals::operator""sv;

constexpr size_t kChunk = 1U << 17U;
// Fewer NULs than this, within a line, are part of its text.
constexpr size_t kShortestHole = 16;

struct Encoding {
  std::string_view mark;
  const char* name;
};

constexpr std::array<Encoding, 5> kMarks{{{"\xFF\xFE\0\0"sv, "UTF-32LE"},
                                          {"\0\0\xFE\xFF"sv, "UTF-32BE"},
                                          {"\xFF\xFE"sv, "UTF-16LE"},
                                          {"\xFE\xFF"sv, "UTF-16BE"},
                                          {"\xEF\xBB\xBF"sv, nullptr}}};

Encoding encoding_of(std::string_view start) {
  for (const Encoding& encoding : kMarks) {
    if (start.starts_with(encoding.mark)) return encoding;
  }
  // Without a mark, UTF-16 shows in the zero bytes of its first two characters.
  if (start.size() >= 4 && start[0] != 0 && start[1] == 0 && start[2] != 0 && start[3] == 0)
    return {"", "UTF-16LE"};
  if (start.size() >= 4 && start[0] == 0 && start[1] != 0 && start[2] == 0 && start[3] != 0)
    return {"", "UTF-16BE"};
  return {"", nullptr};
}

}  // namespace

const size_t LineReader::kLongest = kLongestLine;

LineReader::LineReader(std::string name, Read read)
    : name_(std::move(name)), bytes_(name_, std::move(read)) {}

LineReader LineReader::open(const std::string& path) { return {name_of(path), bytes_of(path)}; }

std::string LineReader::name_of(const std::string& path) {
  return path == "-" ? "standard input" : printable(path);
}

LineReader::Read LineReader::bytes_of(const std::string& path) {
  const std::string name = name_of(path);
  const auto file = std::make_shared<FileDescriptor>(
      path == "-" ? dup(STDIN_FILENO) : ::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file->is_open()) {
    throw InputError(fmt::format("cannot open {}: {}; {}", name, last_os_error(),
                                 errno == EMFILE ? "raise `ulimit -n`" : "check the path"));
  }
  return [file, name](char* into, size_t size) {
    ssize_t count = 0;
    do {
      count = read(file->get(), into, size);
    } while (count < 0 && errno == EINTR);
    if (count < 0) throw InputError(fmt::format("cannot read {}: {}", name, last_os_error()));
    return static_cast<size_t>(count);
  };
}

LineReader LineReader::of_text(std::string name, std::string text) {
  return {std::move(name), [text = std::move(text), offset = size_t{0}](char* into, size_t size) mutable {
            const size_t count = text.copy(into, size, offset);
            offset += count;
            return count;
          }};
}

std::string_view LineReader::peek(size_t size) {
  while (end_ - begin_ < size && refill()) {
  }
  return {buffer_.data() + begin_, end_ - begin_};
}

std::optional<std::string_view> LineReader::refill_for_line() {
  do {
    const std::string_view rest(buffer_.data() + begin_, end_ - begin_);
    const size_t ending = rest.find('\n');
    if (skipping_) {
      begin_ = ending == std::string_view::npos ? end_ : begin_ + ending + 1;
      skipping_ = ending == std::string_view::npos;
      if (!skipping_) return next();
    } else if (ending != std::string_view::npos) {
      return take_line(ending, 1);
    } else if (rest.size() > kLongest) {
      skipping_ = true;
      return take_line(rest.size(), 0);
    }
  } while (refill());
  if (!ended_ || begin_ == end_) return std::nullopt;
  return take_line(end_ - begin_, 0);
}

// False when there is nothing more, for now or for good.
bool LineReader::refill() {
  if (ended_) return false;
  std::memmove(buffer_.data(), buffer_.data() + begin_, end_ - begin_);
  end_ -= std::exchange(begin_, 0);
  // Decoding can turn two bytes into three.
  if (const size_t room = end_ + 2 * kChunk + kPadding; buffer_.size() < room) buffer_.resize(room);
  const size_t old_end = end_;
  const std::optional<size_t> count = bytes_.read(buffer_.data() + end_, kChunk);
  if (!count) return false;
  ended_ = *count == 0;
  if (encoding_known_ && !decoder_) {
    end_ += *count;
  } else {
    raw_.append(buffer_.data() + end_, *count);
    if (!encoding_known_ && (raw_.size() >= 4 || ended_)) detect_encoding();
    if (encoding_known_) transcode();
  }
  unify_endings(old_end);
  drop_holes(old_end);
  // Thousands of small files may be open at once.
  if (ended_) {
    buffer_.resize(end_ + kPadding);
    buffer_.shrink_to_fit();
  }
  return !ended_ || end_ > old_end;
}

void LineReader::detect_encoding() {
  encoding_known_ = true;
  constexpr size_t kTarMarkAt = 257;
  if (raw_.size() > kTarMarkAt && raw_[kTarMarkAt - 1] == 0 && raw_.compare(kTarMarkAt, 5, "ustar") == 0) {
    ended_ = true;
    Source{name_}.fail("this is a tar archive; unpack it, and name the directory");
  }
  const Encoding encoding = encoding_of(raw_);
  raw_.erase(0, encoding.mark.size());
  if (encoding.name == nullptr) return;
  iconv_t decoder = iconv_open("UTF-8", encoding.name);
  if (reinterpret_cast<intptr_t>(decoder) == -1)
    Source{name_}.fail(fmt::format("cannot decode {}; save it as UTF-8", encoding.name));
  decoder_ = std::shared_ptr<void>(decoder, iconv_close);
}

void LineReader::transcode() {
  if (!decoder_) {
    end_ += raw_.copy(buffer_.data() + end_, raw_.size());
    return raw_.clear();
  }
  char* in = raw_.data();
  size_t in_left = raw_.size();
  char* out = buffer_.data() + end_;
  size_t out_left = buffer_.size() - kPadding - end_;
  const bool failed = iconv(decoder_.get(), &in, &in_left, &out, &out_left) == SIZE_MAX;
  if (failed && (errno != EINVAL || ended_)) {
    ended_ = true;
    Source{name_}.fail("it starts as UTF-16 or UTF-32 but does not go on that way; save it as UTF-8");
  }
  raw_.erase(0, raw_.size() - in_left);
  end_ = static_cast<size_t>(out - buffer_.data());
}

void LineReader::unify_endings(size_t from) {
  if (!after_return_ && std::memchr(buffer_.data() + from, '\r', end_ - from) == nullptr) return;
  size_t kept = from;
  for (size_t i = from; i < end_; ++i) {
    const char c = buffer_[i];
    if (c != '\n' || !after_return_) buffer_[kept++] = c == '\r' ? '\n' : c;
    after_return_ = c == '\r';
  }
  end_ = kept;
}

// A writer that keeps its place in a truncated file leaves NULs before its next line. A crash leaves them
// anywhere, and what follows is a new line.
void LineReader::drop_holes(size_t from) {
  if (from == end_) return;
  if (std::memchr(buffer_.data() + from, 0, end_ - from) == nullptr) {
    zeros_ = 0;
    last_byte_ = buffer_[end_ - 1];
    return;
  }
  size_t kept = from;
  for (size_t i = from; i < end_; ++i) {
    char c = buffer_[i];
    zeros_ = c == 0 ? zeros_ + 1 : 0;
    if (zeros_ == kShortestHole && last_byte_ && on_inner_hole_) on_inner_hole_();
    if (c == 0 && last_byte_.value_or('\n') == '\n') continue;
    if (zeros_ == kShortestHole) {
      kept -= std::min(kept - begin_, kShortestHole - 1);
      c = '\n';
    }
    buffer_[kept++] = c;
    last_byte_ = c;
  }
  end_ = kept;
}

void LineReader::refuse_long_line() const {
  source().fail(fmt::format("the line is longer than {} bytes; check that this is a text file", kLongest));
}

std::string read_text_file(const std::string& path) {
  LineReader reader = LineReader::open(path);
  const std::string_view text = reader.peek(kLargestFile + 1);
  if (text.size() > kLargestFile)
    Source{path}.fail(fmt::format("the file is larger than {} bytes; check the path", kLargestFile));
  return std::string(text);
}

}  // namespace skewmon::internal
