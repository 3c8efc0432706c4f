#include "follow/kinship.h"

namespace skewmon::internal {

Kinship kinship_of(const LogFile& file, const Place& place, uint64_t enough) {
  using Kind = Kinship::Kind;
  Cursor cursor{OpenFile::open(file), {}, {}};
  if (!cursor.file) return {Kind::kMoved, {}};
  Fingerprint read;
  while (read.lines < place.read.lines) {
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

Fingerprint opening_of(const LogFile& file) {
  Fingerprint opening;
  const std::unique_ptr<OpenFile> opened = OpenFile::open(file);
  while (opened && opening.lines < Fingerprint::kFirstLines) {
    const std::optional<OpenFile::Line> line = opened->next();
    if (!line) break;
    opening.add(line->text);
  }
  return opening;
}

}  // namespace skewmon::internal
