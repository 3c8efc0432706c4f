#include "input/unpacked_bytes.h"

#include <utility>

#include "base/error.h"

namespace skewmon::internal {

std::optional<size_t> UnpackedBytes::read(char* into, size_t size) {
  for (;;) {
    if (is_kind_known_ && !decompressor_ && ahead_.empty()) return read_source(into, size);
    if (is_kind_known_ || ahead_.size() >= Decompressor::kMarkSize || !read_) {
      const size_t count = take_ahead(into, size);
      if (count > 0 || !read_) return count;
    }
    if (!read_ahead(size)) return std::nullopt;
  }
}

// Lets go of the source at its end, which closes a file.
std::optional<size_t> UnpackedBytes::read_source(char* into, size_t size) {
  if (!read_) return 0;
  const std::optional<size_t> count = read_(into, size);
  source_bytes_ += count.value_or(0);
  if (count == 0U) read_ = nullptr;
  return count;
}

// False when the source has nothing yet.
bool UnpackedBytes::read_ahead(size_t size) {
  std::string more(size, '\0');
  const std::optional<size_t> count = read_source(more.data(), size);
  ahead_.erase(0, std::exchange(used_, 0)).append(more, 0, count.value_or(0));
  return count.has_value();
}

size_t UnpackedBytes::take_ahead(char* into, size_t size) {
  std::string_view rest = std::string_view(ahead_).substr(used_);
  size_t count = 0;
  try {
    if (!std::exchange(is_kind_known_, true)) decompressor_ = Decompressor::for_start(rest);
    if (decompressor_) {
      count = decompressor_->unpack(rest, {into, size});
      if (count == 0 && !read_) std::exchange(decompressor_, nullptr)->finish();
    } else {
      count = rest.copy(into, size);
      rest.remove_prefix(count);
    }
  } catch (const InputError& error) {
    read_ = nullptr;
    decompressor_ = nullptr;
    ahead_.clear();
    Source{name_}.fail(error.what());
  }
  used_ = ahead_.size() - rest.size();
  if (rest.empty()) {
    std::string().swap(ahead_);
    used_ = 0;
  }
  return count;
}

}  // namespace skewmon::internal
