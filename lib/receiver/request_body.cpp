#include "receiver/request_body.h"

#include <fmt/core.h>
#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/io/zero_copy_stream_impl_lite.h>

#define ZLIB_CONST
#include <zlib.h>

#include <memory>

#include "spans/export_limits.h"
#include "spans/otlp_json.h"

namespace skewmon::internal {
namespace {

constexpr int kBodyBlock = 1U << 16U;
constexpr int kGzipWindow = MAX_WBITS + 16;

// Two bytes can make an empty span, which takes a hundred. So this ends early once the arena is full.
class RationedInput final : public google::protobuf::io::ZeroCopyInputStream {
 public:
  RationedInput(std::string_view bytes, const google::protobuf::Arena& arena)
      : bytes_(bytes.data(), static_cast<int>(bytes.size()), kBodyBlock), arena_(arena) {}

  [[nodiscard]] bool is_spent() const { return arena_.SpaceAllocated() > kMostParsedBytes; }

  bool Next(const void** data, int* size) override { return !is_spent() && bytes_.Next(data, size); }
  void BackUp(int count) override { bytes_.BackUp(count); }
  bool Skip(int count) override { return bytes_.Skip(count); }
  [[nodiscard]] int64_t ByteCount() const override { return bytes_.ByteCount(); }

 private:
  google::protobuf::io::ArrayInputStream bytes_;
  const google::protobuf::Arena& arena_;
};

// OTLP's readers pass over members that they do not know, but a body with nothing else is a mistake.
template <typename Export>
void parse_resources(const JsonMember& json, std::string_view camel, std::string_view snake, Export& out) {
  bool is_empty = true;
  bool has_resources = false;
  json.for_each_member([&](const JsonMember& member) {
    is_empty = false;
    if (!member.is(camel, snake)) return;
    has_resources = true;
    member.for_each_item([&](const JsonMember& item) {
      if (out.GetArena()->SpaceAllocated() > kMostParsedBytes) refuse_crowded_body();
      read_otlp_json(item, *out.add_resources(), kMostParsedBytes);
    });
  });
  if (!is_empty && !has_resources)
    throw InputError(fmt::format("the body has no \"{}\"; check the path, and that it is OTLP", camel));
}

}  // namespace

std::string gunzip(std::string_view packed) {
  z_stream stream{};
  if (inflateInit2(&stream, kGzipWindow) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> ending(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<const Bytef*>(packed.data());
  stream.avail_in = static_cast<uInt>(packed.size());
  std::string body;
  for (size_t size = 0;;) {
    if (size == body.size()) body.resize(std::min(kLargestBody + 1, std::max<size_t>(2 * size, kBodyBlock)));
    stream.next_out = reinterpret_cast<Bytef*>(&body[size]);
    stream.avail_out = static_cast<uInt>(body.size() - size);
    const int code = inflate(&stream, Z_NO_FLUSH);
    size = body.size() - stream.avail_out;
    if (size > kLargestBody)
      throw TooLarge(
          fmt::format("the body inflates to more than {} bytes; send smaller batches", kLargestBody));
    if (code == Z_STREAM_END && stream.avail_in == 0) {
      body.resize(size);
      return body;
    }
    // Another member may follow.
    if (code == Z_STREAM_END ? inflateReset(&stream) != Z_OK : code != Z_OK)
      throw InputError("the body is not whole gzip; check Content-Encoding");
  }
}

void parse_protobuf_body(std::string_view body, google::protobuf::MessageLite& out) {
  RationedInput input(body, *out.GetArena());
  google::protobuf::io::CodedInputStream coded(&input);
  coded.SetRecursionLimit(kDeepestNesting);
  const bool is_whole = out.ParseFromCodedStream(&coded) && coded.ConsumedEntireMessage();
  if (input.is_spent()) refuse_crowded_body();
  if (!is_whole) {
    throw InputError(fmt::format(
        "the body is not OTLP in Protobuf, or is nested more than {} deep; check the path and Content-Type",
        kDeepestNesting));
  }
}

void parse_json_body(std::string_view body, JsonDocument& document, otlp::Traces& out) {
  parse_resources(document.parse("the body", body), "resourceSpans", "resource_spans", out);
}

void parse_json_body(std::string_view body, JsonDocument& document, otlp::Logs& out) {
  parse_resources(document.parse("the body", body), "resourceLogs", "resource_logs", out);
}

}  // namespace skewmon::internal
