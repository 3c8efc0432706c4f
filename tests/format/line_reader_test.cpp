#include "input/line_reader.h"

#include <gmock/gmock.h>
#include <zlib.h>
#include <zstd.h>

#include "support/random.h"
#include "support/refusal.h"

namespace skewmon::internal {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::string gzipped(std::string text) {
  z_stream stream{};
  deflateInit2(&stream, 1, Z_DEFLATED, MAX_WBITS + 16, 8, Z_DEFAULT_STRATEGY);
  std::string packed(deflateBound(&stream, text.size()), '\0');
  stream.next_in = reinterpret_cast<Bytef*>(text.data());
  stream.avail_in = static_cast<uInt>(text.size());
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = static_cast<uInt>(packed.size());
  deflate(&stream, Z_FINISH);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

std::string zstd_packed(const std::string& text) {
  std::string packed(ZSTD_compressBound(text.size()), '\0');
  packed.resize(ZSTD_compress(packed.data(), packed.size(), text.data(), text.size(), 1));
  return packed;
}

// The source gives `at_once` bytes, and has nothing at every other call.
std::vector<std::string> lines_of_bytes(const std::string& bytes, size_t at_once = SIZE_MAX) {
  size_t offset = 0;
  bool pauses = false;
  LineReader reader("f", [&](char* into, size_t size) -> std::optional<size_t> {
    if (std::exchange(pauses, !pauses)) return std::nullopt;
    const size_t count = bytes.copy(into, std::min(size, at_once), offset);
    offset += count;
    return count;
  });
  std::vector<std::string> lines;
  while (!reader.at_end()) {
    if (const std::optional<std::string_view> line = reader.next()) lines.emplace_back(*line);
  }
  return lines;
}

TEST(LineReader, UnpacksEveryMemberHoweverBytesArrive) {
  const std::string gzip = gzipped("one\ntw") + gzipped("") + gzipped("o\nthree") + std::string(9, '\0');
  const std::string zstd = zstd_packed("one\ntw") + zstd_packed("") + zstd_packed("o\nthree");
  for (const size_t at_once : {size_t{1}, size_t{7}, SIZE_MAX}) {
    EXPECT_THAT(lines_of_bytes(gzip, at_once), ElementsAre("one", "two", "three"));
    EXPECT_THAT(lines_of_bytes(zstd, at_once), ElementsAre("one", "two", "three"));
  }
}

TEST(LineReader, UnpacksMoreThanItsBufferHolds) {
  Random random(1);
  std::vector<std::string> lines;
  std::string text;
  while (text.size() < 1'500'000) {
    lines.push_back(std::to_string(random.below(1'000'000'000)) + std::string(random.below(30), 'x'));
    text += lines.back() + "\n";
  }
  EXPECT_TRUE(lines_of_bytes(gzipped(text)) == lines);
  EXPECT_TRUE(lines_of_bytes(zstd_packed(text)) == lines);
}

TEST(LineReader, RefusesAnArchiveThatIsCutOrDamaged) {
  for (const std::string& whole : {gzipped("one\ntwo\n"), zstd_packed("one\ntwo\n")}) {
    for (size_t size = 4; size < whole.size(); ++size)
      EXPECT_THAT(refusal_of([&] { lines_of_bytes(whole.substr(0, size)); }), HasSubstr("is cut short"))
          << size;
    EXPECT_THAT(refusal_of([&] { lines_of_bytes(whole + "three\n"); }), HasSubstr("is damaged"));
  }
  std::string flipped = gzipped("one\ntwo\n");
  flipped[flipped.size() - 6] ^= 1;
  EXPECT_THAT(refusal_of([&] { lines_of_bytes(flipped); }), HasSubstr("f: the gzip data is damaged"));
  EXPECT_THAT(refusal_of([] { lines_of_bytes("\3757zXZ"); }), HasSubstr("an xz archive"));
  EXPECT_THAT(refusal_of([] { lines_of_bytes(gzipped("a.log" + std::string(252, '\0') + "ustar  ")); }),
              HasSubstr("a tar archive"));
}

TEST(LineReader, PassesOverHolesOfAnySize) {
  const std::string hole(40, '\0');
  const std::string stray("a\0b", 3);
  const std::string bytes = hole + "one\n" + '\0' + "two\ntorn" + hole + stray + "\n" + hole;
  for (const size_t at_once : {size_t{1}, size_t{11}, SIZE_MAX}) {
    EXPECT_THAT(lines_of_bytes(bytes, at_once), ElementsAre("one", "two", "torn", stray));
  }
  EXPECT_THAT(lines_of_bytes(std::string(3'000'000, '\0') + "one"), ElementsAre("one"));
}

}  // namespace
}  // namespace skewmon::internal
