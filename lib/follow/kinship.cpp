#include "follow/kinship.h"

namespace skewmon::internal {
namespace {

// The bytes at a landmark alone might be the same in another generation.
constexpr uint64_t kLinesBeforeSkipping = 64;

}  // namespace

Kinship kinship_of(const LogFile& file, const Place& place, uint64_t enough) {
  using Kind = Kinship::Kind;
  Cursor cursor{OpenFile::open(file), {}, {}};
  if (!cursor.file) return {Kind::kMoved, {}};
  Fingerprint read;
  while (read.lines < place.read.lines) {
    if (read.lines == kLinesBeforeSkipping && place.held_lines == 0 && cursor.file->skip_to(place.landmark))
      return {Kind::kContinues, std::move(cursor)};
    if (read.lines == enough) return {Kind::kShorter, {}};
    const std::optional<OpenFile::Line> line = cursor.file->next();
    if (!line) {
      // Lines past the last rung are not checked. But a copy that lacks some is older than those.
      const bool is_checked = read.lines <= Fingerprint::kFirstLines;
      const bool may_be_copy = cursor.file->is_packed() || file.written <= place.written + kFileClockLag;
      return {read.lines > 0 && (is_checked || may_be_copy) ? Kind::kShorter : Kind::kUnrelated, {}};
    }
    if (read.add(line->text) && !read.agrees_with(place.read)) return {};
    if (read.lines + place.held_lines > place.read.lines) {
      cursor.held_lines.emplace_back(line->text);
    } else if (read.lines == 1) {
      cursor.first_line = line->text;
    }
  }
  if (read.hash != place.read.hash) return {};
  return {Kind::kContinues, std::move(cursor)};
}

Fingerprint opening_of(const OpenFile& file) {
  Fingerprint opening;
  OpenFile again(FileDescriptor(dup(file.descriptor().get())), file.status());
  while (opening.lines < Fingerprint::kFirstLines) {
    const std::optional<OpenFile::Line> line = again.next();
    if (!line) break;
    opening.add(line->text);
  }
  return opening;
}

}  // namespace skewmon::internal
