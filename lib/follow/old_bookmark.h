// The bookmark of release 0.1.0, which knew one file of a log at a time.
#pragma once

#include "follow/bookmark.h"

namespace skewmon::internal {

struct OldBookmark {
  ino_t inode = 0;  // 0 when there was no file
  uint64_t lines_hash = 0;
  uint64_t line = 0;
  Instant written;

  // Empty for any other bookmark.
  static std::optional<OldBookmark> parse(const std::string& bookmark);
  // The same place, if one of `files` still has its lines.
  [[nodiscard]] std::optional<Place> find_in(std::vector<LogFile> files) const;
};

}  // namespace skewmon::internal
