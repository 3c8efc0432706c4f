// What a follower has journalled with its events, so that a restart neither skips nor repeats a line.
#pragma once

#include <string>

#include "follow/fingerprint.h"
#include "follow/open_file.h"
#include "follow/pace.h"

namespace skewmon::internal {

// How far one generation of a log has been read. Each has a slot of its own, from 1 on.
struct Place {
  static constexpr off_t kNotAtEnd = -1;

  uint64_t order = 0;  // older generations come first
  uint32_t log = 0;    // tag_of() its name
  FileId file = 0;
  off_t size = kNotAtEnd;  // of the file, if all of it was read
  Instant written;
  Fingerprint read;
  Landmark landmark;         // at the end of those lines
  uint64_t held_lines = 0;   // the last ones read, which are the start of a message
  uint64_t unfinished = 0;   // bytes after the last line, which are still to be passed on
  uint64_t taken_early = 0;  // bytes of the next line, which were passed on as an event
  bool has_events = false;   // in lines that are wholly its own
  bool starts_mid_line = false;
  bool is_cut = false;       // the log was truncated, and the file is its copy
  bool is_finished = false;  // rotated and read, and its writer has moved on
  bool is_gone = false;      // it is remembered only to know its copies
  Pace pace;
  std::string folder;  // of the file; a bookmark keeps it if there is room

  // Lines without an event, such as a header, may begin any number of logs.
  [[nodiscard]] bool is_distinctive() const { return has_events || read.lines >= 64; }
};

// Slot 0.
struct Summary {
  uint64_t places = 0;
  // All that was written by then has been read, or admitted to be lost.
  Instant read_through;
};

uint32_t tag_of(const std::filesystem::path& log);

// At most 256 bytes.
std::string to_bookmark(const Place& place, Instant read_through);
std::string to_bookmark(const Summary& summary);
// These are empty for any other bookmark.
std::optional<std::pair<Place, Instant>> place_in(std::string_view bookmark);
std::optional<Summary> summary_in(std::string_view bookmark);

}  // namespace skewmon::internal
