#include "input/decompressor.h"

#include <fmt/core.h>
#include <zlib.h>
#include <zstd.h>

#include <algorithm>

#include "base/error.h"

namespace skewmon::internal {
namespace {

[[noreturn]] void refuse_damaged(std::string_view kind, std::string_view cause) {
  throw InputError(fmt::format("the {} data is damaged ({}); use a sound copy", kind, cause));
}

[[noreturn]] void refuse_truncated(std::string_view kind) {
  throw InputError(
      fmt::format("the {} data is cut short; use a whole copy, or wait until it has been written", kind));
}

class GzipDecompressor final : public Decompressor {
 public:
  GzipDecompressor() {
    constexpr int kWithGzipHeader = 16;
    if (inflateInit2(stream_.get(), MAX_WBITS + kWithGzipHeader) != Z_OK) throw std::bad_alloc();
  }

  size_t unpack(std::string_view& packed, std::span<char> into) override {
    stream_->next_out = reinterpret_cast<Bytef*>(into.data());
    stream_->avail_out = static_cast<uInt>(into.size());
    do {
      if (is_between_members_) {
        // A writer of blocks pads the end with zeros.
        packed.remove_prefix(std::min(packed.find_first_not_of('\0'), packed.size()));
        if (packed.empty()) break;
        inflateReset(stream_.get());
      }
      stream_->next_in = reinterpret_cast<Bytef*>(const_cast<char*>(packed.data()));
      stream_->avail_in = static_cast<uInt>(packed.size());
      const int result = inflate(stream_.get(), Z_NO_FLUSH);
      if (result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR)
        refuse_damaged("gzip", stream_->msg != nullptr ? stream_->msg : zError(result));
      packed.remove_prefix(packed.size() - stream_->avail_in);
      is_between_members_ = result == Z_STREAM_END;
    } while (stream_->avail_out > 0 && !packed.empty());
    return into.size() - stream_->avail_out;
  }

  void finish() const override {
    if (!is_between_members_) refuse_truncated("gzip");
  }

 private:
  z_stream state_{};
  std::unique_ptr<z_stream, decltype(&inflateEnd)> stream_{&state_, inflateEnd};
  bool is_between_members_ = false;
};

class ZstdDecompressor final : public Decompressor {
 public:
  ZstdDecompressor() {
    if (!context_) throw std::bad_alloc();
    // As `zstd --long=31` writes. Only a file that asks for it takes that much memory.
    ZSTD_DCtx_setParameter(context_.get(), ZSTD_d_windowLogMax,
                           ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
  }

  size_t unpack(std::string_view& packed, std::span<char> into) override {
    ZSTD_inBuffer in{packed.data(), packed.size(), 0};
    ZSTD_outBuffer out{into.data(), into.size(), 0};
    while (out.pos < out.size && (in.pos < in.size || !is_between_frames_)) {
      const size_t result = ZSTD_decompressStream(context_.get(), &out, &in);
      if (ZSTD_isError(result) != 0) refuse_damaged("zstd", ZSTD_getErrorName(result));
      is_between_frames_ = result == 0;
      if (in.pos == in.size) break;
    }
    packed.remove_prefix(in.pos);
    return out.pos;
  }

  void finish() const override {
    if (!is_between_frames_) refuse_truncated("zstd");
  }

 private:
  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context_{ZSTD_createDCtx(), ZSTD_freeDCtx};
  bool is_between_frames_ = true;
};

}  // namespace

std::unique_ptr<Decompressor> Decompressor::for_start(std::string_view start) {
  if (start.starts_with("\x1F\x8B")) return std::make_unique<GzipDecompressor>();
  // pzstd begins with a frame that readers skip.
  if (start.starts_with("\x28\xB5\x2F\xFD") || start.starts_with("\x50\x2A\x4D\x18"))
    return std::make_unique<ZstdDecompressor>();
  const bool is_bzip2 =
      start.size() >= kMarkSize && start.starts_with("BZh") && start[3] >= '1' && start[3] <= '9';
  for (const auto& [is_it, kind] : {std::pair(start.starts_with("PK\x03\x04"), "a zip"),
                                    {start.starts_with("\3757zX"), "an xz"},
                                    {start.starts_with("7z\xBC\xAF"), "a 7z"},
                                    {start.starts_with("\x04\x22\x4D\x18"), "an lz4"},
                                    {is_bzip2, "a bzip2"}}) {
    if (is_it)
      throw InputError(fmt::format("this is {} archive, and only gzip and zstd are read; unpack it", kind));
  }
  return nullptr;
}

}  // namespace skewmon::internal
