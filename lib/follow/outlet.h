// Where a follower's lines, bookmarks and admissions go.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>

#include "base/error.h"
#include "base/file.h"
#include "time/time.h"

namespace skewmon::internal {

// Takes the lines of one file or pipe. They come with LineReader's padding.
class LineSink {
 public:
  LineSink() = default;
  LineSink(const LineSink&) = delete;
  LineSink& operator=(const LineSink&) = delete;
  LineSink(LineSink&&) = delete;
  LineSink& operator=(LineSink&&) = delete;
  virtual ~LineSink() = default;

  // Returns the line's stamp, if it holds an event.
  virtual std::optional<Instant> take(std::string_view line, const Source& source) = 0;
  virtual void refuse_long_line(const Source& source) = 0;
  // All that there is for now has been taken.
  virtual void note_end() = 0;

  // True while the lines taken last are only the start of a message.
  [[nodiscard]] virtual bool is_mid_message() const = 0;
  // For a reader that resumes: the file's first line, and the lines of such a message. They yield no events.
  virtual void recall_first_line(std::string_view line) = 0;
  virtual void recall_held_line(std::string_view line) = 0;
};

class Outlet {
 public:
  Outlet() = default;
  Outlet(const Outlet&) = delete;
  Outlet& operator=(const Outlet&) = delete;
  Outlet(Outlet&&) = delete;
  Outlet& operator=(Outlet&&) = delete;
  virtual ~Outlet() = default;

  virtual std::unique_ptr<LineSink> sink_for(const std::filesystem::path& log) = 0;
  // Asks for a turn whenever the file is written to.
  virtual void watch(const FileDescriptor& file) = 0;
  [[nodiscard]] virtual bool has_room() const = 0;

  // What an earlier follower left in the slot, or nothing.
  virtual std::string stored_bookmark(size_t slot) = 0;
  // The lines taken from here to mark() are journalled with its bookmark, or not at all. What is marked
  // earlier is journalled no later.
  virtual void select(size_t slot) = 0;
  [[nodiscard]] virtual bool is_time_to_mark() const = 0;
  virtual void mark(std::string bookmark) = 0;

  // Lines that were written since then may be lost. It is journalled no later than the next bookmark.
  virtual void admit_loss(Instant since, const std::string& cause) = 0;
  virtual void warn(const std::string& message) = 0;
};

}  // namespace skewmon::internal
