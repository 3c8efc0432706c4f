// The lines that a log got between two rotations, wherever they are now, and how far they have been read.
#pragma once

#include "follow/kinship.h"
#include "follow/outlet.h"
#include "time/now.h"

namespace skewmon::internal {

class Generation {
 public:
  // Where the last audit found its file.
  enum class Standing : uint8_t {
    kCurrent,    // under the log's name
    kRotated,    // and its writer may not know yet
    kSuperseded  // a writer has moved on to the next file
  };
  struct Turn {
    Now now;
    Instant read_through;
    // How long a rotated file must be quiet before its last line counts without an ending.
    Duration patience;
    // The start of its first line, which a truncation has left in the generation before.
    std::string_view carried;
  };

  Generation(Outlet& outlet, size_t slot, Place place, std::filesystem::path log);

  [[nodiscard]] size_t slot() const { return slot_; }
  [[nodiscard]] const Place& place() const { return place_; }
  [[nodiscard]] const std::filesystem::path& log() const { return log_; }
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  // Null while it is closed.
  [[nodiscard]] OpenFile* file() const { return file_.get(); }
  [[nodiscard]] bool is_current() const { return standing_ == Standing::kCurrent && !place_.is_gone; }
  // Whether it has left the log's name, and nobody has looked for generations after it yet.
  [[nodiscard]] bool awaits_audit() const { return !is_current() && !is_audited_; }
  [[nodiscard]] bool has_unread() const;
  // A log that was empty may have been filled, copied and truncated since. So it waits for an audit, which
  // puts the copy first.
  [[nodiscard]] bool is_beginning() const { return place_.read.lines == 0 && is_current() && has_unread(); }
  [[nodiscard]] bool has_read_all_of(const LogFile& file) const;
  [[nodiscard]] const std::string& unfinished() const { return unfinished_; }
  // Whether a closed file has an unfinished line that must be read again.
  [[nodiscard]] bool lacks_unfinished() const { return place_.unfinished > 0 && unfinished_.empty(); }
  // These two are steady.
  [[nodiscard]] Duration grew_at() const { return grew_at_; }
  [[nodiscard]] Duration intact_at() const { return intact_at_.steady; }

  void locate(const std::filesystem::path& path, Standing standing);
  void name_log(std::filesystem::path log) { log_ = std::move(log); }
  void note_audit() { is_audited_ = !is_current(); }
  void reorder(uint64_t order);
  // Goes on at `cursor`, which is at its place.
  void attach(Cursor cursor, Now now);
  // The log was truncated, and its open file is by now the copy.
  void note_cut();
  // The log was truncated, and `copy` has nothing that was not read.
  void end_in(const LogFile& copy);
  // Its unfinished line has been passed on with the next generation's first.
  void drop_unfinished();
  void close();
  // No file holds it any more.
  void abandon(bool was_truncated);

  // Passes on what is new, and its place. Returns true when more waits.
  bool read(const Turn& turn);
  void save(Instant read_through);

 private:
  void note_growth(const LogFile& file, Now now);
  bool read_lines(const Turn& turn);
  void take(const OpenFile::Line& line, std::string_view carried);
  bool pass_on(std::string_view line, uint64_t number);
  void reach_end(const LogFile& before, const Turn& turn);
  void wind_up(const Turn& turn);
  void point_at(const LogFile& file);

  Outlet& outlet_;
  size_t slot_;
  Place place_;
  bool is_saved_ = true;
  std::filesystem::path log_;
  std::filesystem::path path_;
  Source source_;
  Standing standing_ = Standing::kCurrent;
  bool is_audited_;
  std::unique_ptr<OpenFile> file_;
  std::unique_ptr<LineSink> sink_;
  std::string unfinished_;
  bool was_outrun_ = false;  // the writer went on after the copy was made
  Duration grew_at_;
  Now intact_at_;  // when the log itself was last read to its end
};

}  // namespace skewmon::internal
