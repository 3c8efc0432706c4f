#include "trace/trace_input.h"

#include <fmt/core.h>

#include <cstdlib>
#include <filesystem>

namespace skewmon::internal {
namespace {

class KeptPipe {
 public:
  explicit KeptPipe(const std::string& path)
      : name_(LineReader::name_of(path)), read_(LineReader::bytes_of(path)) {}

  size_t read(uint64_t offset, char* into, size_t size, bool keep) {
    if (offset < start_.size()) return start_.copy(into, size, offset);
    if (offset < size_) return read_kept(offset - start_.size(), into, size);
    const size_t count = has_ended_ ? 0 : read_(into, size).value_or(0);
    has_ended_ = count == 0;
    if (keep && size_ < kMostInMemory) {
      start_.append(into, count);
    } else if (keep) {
      write_kept({into, count});
    }
    size_ += count;
    return count;
  }

 private:
  static constexpr uint64_t kMostInMemory = 4U << 20U;

  // A failure matters only if the bytes are needed again, and mostly they are not.
  void write_kept(std::string_view bytes) {
    if (!rest_.is_open() && failure_.empty()) {
      const char* folder = secure_getenv("TMPDIR");
      std::string path = std::string(folder != nullptr && *folder != 0 ? folder : "/tmp") + "/skewmon-XXXXXX";
      rest_ = FileDescriptor(mkstemp(path.data()));
      if (!rest_.is_open() || unlink(path.c_str()) != 0) failure_ = last_os_error();
    }
    while (!bytes.empty() && failure_.empty()) {
      const ssize_t count = write(rest_.get(), bytes.data(), bytes.size());
      if (count >= 0) bytes.remove_prefix(static_cast<size_t>(count));
      if (count < 0 && errno != EINTR) failure_ = last_os_error();
    }
    if (!failure_.empty()) rest_ = FileDescriptor();
  }

  size_t read_kept(uint64_t offset, char* into, size_t size) {
    const ssize_t count = failure_.empty() ? pread(rest_.get(), into, size, static_cast<off_t>(offset)) : -1;
    if (count > 0) return static_cast<size_t>(count);
    Source{name_}.fail(
        fmt::format("it must be read again, and could not be kept in a temporary file: {}; set TMPDIR, or "
                    "save it as a file",
                    failure_.empty() ? last_os_error() : failure_));
  }

  std::string name_;
  LineReader::Read read_;
  std::string start_;
  FileDescriptor rest_;
  std::string failure_;
  uint64_t size_ = 0;  // taken from the pipe
  bool has_ended_ = false;
};

}  // namespace

TraceInput TraceInput::of_file(const ListedFile& file) {
  if (std::error_code ignored; file.path != "-" && std::filesystem::is_regular_file(file.path, ignored))
    return {file, [path = file.path](Turn) { return LineReader::open(path); }};
  return {file,
          [name = LineReader::name_of(file.path), pipe = std::make_shared<KeptPipe>(file.path)](Turn turn) {
            return LineReader(name, [pipe, turn, offset = uint64_t{0}](char* into, size_t size) mutable {
              const size_t count = pipe->read(offset, into, size, turn != Turn::kTheLast);
              offset += count;
              return count;
            });
          }};
}

TraceInput TraceInput::of_text(const std::string& path, std::string text) {
  return {{path, true}, [path, text = std::move(text)](Turn) { return LineReader::of_text(path, text); }};
}

}  // namespace skewmon::internal
