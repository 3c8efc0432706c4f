// The bytes of a source, unpacked if they turn out to be compressed.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "input/decompressor.h"

namespace skewmon::internal {

// Fills a buffer and returns how much it wrote: 0 at the end, or nothing when more may come later.
using ReadBytes = std::function<std::optional<size_t>(char*, size_t)>;

class UnpackedBytes {
 public:
  UnpackedBytes(std::string name, ReadBytes read) : name_(std::move(name)), read_(std::move(read)) {}

  // As ReadBytes. Throws InputError once for what cannot be unpacked, and is then at its end.
  std::optional<size_t> read(char* into, size_t size);
  [[nodiscard]] uint64_t source_bytes() const { return source_bytes_; }

 private:
  std::optional<size_t> read_source(char* into, size_t size);
  bool read_ahead(size_t size);
  size_t take_ahead(char* into, size_t size);

  std::string name_;
  ReadBytes read_;  // empty after the end
  std::shared_ptr<Decompressor> decompressor_;
  bool is_kind_known_ = false;
  std::string ahead_;  // read from the source, and used up to used_
  size_t used_ = 0;
  uint64_t source_bytes_ = 0;
};

}  // namespace skewmon::internal
