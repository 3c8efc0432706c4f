// Whether a file holds the lines that were read of some generation.
#pragma once

#include "follow/bookmark.h"
#include "follow/open_file.h"

namespace skewmon::internal {

// A file that is open at some line, with the earlier lines that a parser needs.
struct Cursor {
  std::unique_ptr<OpenFile> file;
  std::optional<std::string> first_line;
  std::vector<std::string> held_lines;
};

struct Kinship {
  enum class Kind : uint8_t {
    kMoved,  // the name is another file's by now
    kUnrelated,
    kShorter,    // it has some of the lines, and no others
    kContinues,  // it has all the lines, and the cursor is after them
  };

  Kind kind = Kind::kUnrelated;
  Cursor cursor;
};

// These throw InputError for a file that cannot be read.

// A file that agrees for `enough` lines counts as shorter, and is read no further.
Kinship kinship_of(const LogFile& file, const Place& place, uint64_t enough = UINT64_MAX);
// Of its first few lines, wherever it is being read.
Fingerprint opening_of(const OpenFile& file);

}  // namespace skewmon::internal
