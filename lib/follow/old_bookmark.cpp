#include "follow/old_bookmark.h"

#include <sstream>

#include "base/limits.h"
#include "follow/open_file.h"

namespace skewmon::internal {
namespace {

// That release hashed a hole with the line after it, and passed over lines that were too long.
std::optional<Fingerprint> read_as_old_release(const LogFile& file, const OldBookmark& bookmark) try {
  const std::unique_ptr<OpenFile> opened = OpenFile::open(file);
  Fingerprint read;
  uint64_t hash = 0;
  while (read.lines < bookmark.line) {
    const std::optional<OpenFile::Line> line = opened ? opened->next() : std::nullopt;
    if (!line) return std::nullopt;
    const size_t hole = read.lines == 0 ? static_cast<size_t>(opened->leading_hole()) : 0;
    if (!line->is_too_long && hole + line->text.size() <= kLongestLine)
      hash = hash * 31 + stable_hash(hole == 0 ? line->text : std::string(hole, 0).append(line->text));
    read.add(line->text);
  }
  return hash == bookmark.lines_hash ? std::optional(read) : std::nullopt;
} catch (const InputError&) {
  return std::nullopt;
}

}  // namespace

std::optional<OldBookmark> OldBookmark::parse(const std::string& bookmark) {
  OldBookmark parsed;
  std::istringstream text(bookmark);
  if (text >> parsed.inode >> parsed.lines_hash >> parsed.line >> parsed.written.ns) return parsed;
  return std::nullopt;
}

std::optional<Place> OldBookmark::find_in(std::vector<LogFile> files) const {
  std::ranges::stable_partition(files, [&](const LogFile& file) { return file.inode == inode; });
  for (const LogFile& file : files) {
    if (file.inode != inode && (line == 0 || file.written < written)) continue;
    const std::optional<Fingerprint> read = read_as_old_release(file, *this);
    if (!read) continue;
    Place place;
    // Where the lines are in a copy, the original tells whether it was truncated.
    place.file = files.front().inode == inode ? files.front().id : file.id;
    place.written = written;
    place.read = *read;
    place.has_events = line > 0;
    place.folder = file.path.parent_path();
    return place;
  }
  return std::nullopt;
}

}  // namespace skewmon::internal
