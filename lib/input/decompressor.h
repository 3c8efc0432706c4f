// Unpacks gzip and zstd as the bytes come, with any number of members.
#pragma once

#include <memory>
#include <span>
#include <string_view>

namespace skewmon::internal {

class Decompressor {
 public:
  // So many first bytes tell the kind.
  static constexpr size_t kMarkSize = 4;

  // Null for bytes that are not compressed. Throws InputError for an archive of another kind.
  static std::unique_ptr<Decompressor> for_start(std::string_view start);

  Decompressor() = default;
  Decompressor(const Decompressor&) = delete;
  Decompressor& operator=(const Decompressor&) = delete;
  Decompressor(Decompressor&&) = delete;
  Decompressor& operator=(Decompressor&&) = delete;
  virtual ~Decompressor() = default;

  // Removes what it uses from `packed`, and returns how much it wrote: 0 only when it needs more. Throws
  // InputError for damage.
  virtual size_t unpack(std::string_view& packed, std::span<char> into) = 0;
  // Throws InputError when the input must not end here.
  virtual void finish() const = 0;
};

}  // namespace skewmon::internal
