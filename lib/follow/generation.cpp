#include "follow/generation.h"

#include "base/text.h"

namespace skewmon::internal {
namespace {

// Lines of one file, before the others get their turn.
constexpr size_t kLinesPerTurn = 16'384;

class PaddedLine {
 public:
  explicit PaddedLine(std::string_view start, std::string_view rest = {}) : text_(start) {
    text_.append(rest).append(LineReader::kPadding, 0);
  }
  [[nodiscard]] std::string_view text() const { return {text_.data(), text_.size() - LineReader::kPadding}; }

 private:
  std::string text_;
};

}  // namespace

Generation::Generation(Outlet& outlet, size_t slot, Place place, std::filesystem::path log)
    : outlet_(outlet),
      slot_(slot),
      place_(std::move(place)),
      log_(std::move(log)),
      is_audited_(place_.is_finished || place_.is_gone) {}

bool Generation::has_read_all_of(const LogFile& file) const {
  return file.id == place_.file && file.size == place_.size && file.written == place_.written;
}

bool Generation::has_unread() const { return file_ && !has_read_all_of(file_->status()); }

void Generation::locate(const std::filesystem::path& path, Standing standing) {
  standing_ = standing;
  if (standing == Standing::kCurrent) {
    is_audited_ = false;
    is_saved_ &= !std::exchange(place_.is_finished, false);
  }
  if (path == path_) return;
  path_ = path;
  source_.file = printable(path.native());
  std::error_code ignored;
  const std::string folder = std::filesystem::weakly_canonical(path, ignored).parent_path();
  is_saved_ &= std::exchange(place_.folder, folder) == folder;
}

void Generation::reorder(uint64_t order) {
  place_.order = order;
  is_saved_ = false;
}

void Generation::point_at(const LogFile& file) {
  place_.file = file.id;
  place_.written = file.written;
  place_.size = Place::kNotAtEnd;
  is_saved_ = false;
  locate(file.path, place_.is_cut ? Standing::kSuperseded : standing_);
}

void Generation::attach(Cursor cursor, Now now) {
  file_ = std::move(cursor.file);
  sink_ = outlet_.sink_for(log_);
  if (cursor.first_line) sink_->recall_first_line(PaddedLine(*cursor.first_line).text());
  for (const std::string& line : cursor.held_lines) sink_->recall_held_line(PaddedLine(line).text());
  outlet_.watch(file_->descriptor());
  grew_at_ = now.steady;
  point_at(file_->status());
}

void Generation::note_cut() {
  place_.is_cut = true;
  point_at(file_->status());
}

void Generation::end_in(const LogFile& copy) {
  if (file_) unfinished_ = file_->unfinished();
  place_.unfinished = unfinished_.size();
  place_.is_cut = was_outrun_ = true;
  close();
  point_at(copy);
  place_.size = copy.size;
}

void Generation::drop_unfinished() {
  unfinished_.clear();
  is_saved_ &= std::exchange(place_.unfinished, 0) == 0;
}

void Generation::close() {
  file_.reset();
  sink_.reset();
}

void Generation::abandon(bool was_truncated) {
  place_.is_cut |= was_truncated;
  close();
  drop_unfinished();
  place_.is_gone = true;
  is_saved_ = false;
}

bool Generation::read(const Turn& turn) {
  bool more = false;
  if (file_) {
    const LogFile before = file_->status();
    try {
      if (!has_read_all_of(before)) note_growth(before, turn.now);
      more = place_.size == Place::kNotAtEnd && read_lines(turn);
      if (!more && !file_->is_stranded()) reach_end(before, turn);
    } catch (const InputError& error) {
      // An archive may still be being written. The audit opens it again once it has changed.
      if (!file_->is_packed() || file_->status().is_as(before))
        outlet_.admit_loss(turn.read_through, error.what());
      close();
      place_.size = before.size;
    }
  }
  if (place_.size != Place::kNotAtEnd && !is_current() && !place_.is_gone) wind_up(turn);
  save(turn.read_through);
  return more;
}

void Generation::note_growth(const LogFile& file, Now now) {
  place_.size = Place::kNotAtEnd;
  place_.written = file.written;
  is_saved_ = false;
  grew_at_ = now.steady;
}

bool Generation::read_lines(const Turn& turn) {
  outlet_.select(slot_);
  for (size_t count = 0; count < kLinesPerTurn; ++count) {
    if (count > 0 && outlet_.is_time_to_mark()) return true;
    const std::optional<OpenFile::Line> line = file_->next();
    if (!line) return false;
    take(*line, place_.read.lines == 0 ? turn.carried : std::string_view());
  }
  return true;
}

void Generation::take(const OpenFile::Line& line, std::string_view carried) {
  place_.read.add(line.text);
  place_.landmark = {};
  place_.unfinished = 0;
  source_.line = place_.read.lines;
  if (const uint64_t taken = std::exchange(place_.taken_early, 0); taken > 0) {
    if (taken == line.text.size()) return;
    return outlet_.admit_loss(std::min(place_.pace.since, place_.written),
                              source_.locate("the line went on after its start was taken for all of it"));
  }
  if (line.is_too_long) return sink_->refuse_long_line(source_);
  if (carried.empty()) {
    place_.has_events |= pass_on(line.text, place_.read.lines);
  } else {
    place_.starts_mid_line = true;
    pass_on(PaddedLine(carried, line.text).text(), place_.read.lines);
  }
  place_.held_lines = sink_->is_mid_message() ? place_.held_lines + 1 : 0;
}

bool Generation::pass_on(std::string_view line, uint64_t number) {
  source_.line = number;
  const std::optional<Instant> stamp = sink_->take(line, source_);
  if (stamp) place_.pace.note_write(*stamp);
  return stamp.has_value();
}

void Generation::reach_end(const LogFile& before, const Turn& turn) {
  if (!place_.is_cut) intact_at_ = turn.now;
  if (place_.size != Place::kNotAtEnd) return;
  sink_->note_end();
  unfinished_ = place_.taken_early > 0 ? std::string_view() : file_->unfinished();
  if (unfinished_.size() < place_.unfinished)
    outlet_.admit_loss(std::min(place_.written, turn.read_through),
                       source_.file + " lacks a part of its last line");
  place_.unfinished = unfinished_.size();
  place_.landmark = file_->landmark();
  place_.size = before.size;
  if (!place_.is_cut) place_.pace.note_write(before.written);
}

// For a generation that was rotated, and has been read as far as it goes.
void Generation::wind_up(const Turn& turn) {
  if (standing_ != Standing::kSuperseded) return;
  if (!place_.is_cut && file_ && !unfinished_.empty() && turn.now.steady - grew_at_ >= turn.patience) {
    outlet_.select(slot_);
    if (pass_on(PaddedLine(unfinished_).text(), place_.read.lines + 1))
      place_.taken_early = unfinished_.size();
    drop_unfinished();
  }
  if (place_.is_finished || !is_audited_ || (!place_.is_cut && place_.unfinished > 0)) return;
  place_.is_finished = true;
  is_saved_ = false;
  if (place_.held_lines > 0)
    outlet_.admit_loss(place_.written, source_.file + " ends in the middle of a message");
  // What is written between the copy and the truncation is in neither file, and leaves no trace.
  const Instant cut_after = std::max(place_.written, intact_at_.wall);
  if (place_.is_cut &&
      (was_outrun_ ? place_.pace.is_active_at(cut_after) : place_.pace.is_steady_at(cut_after))) {
    outlet_.admit_loss(std::min(place_.pace.until, cut_after),
                       printable(log_.native()) + " was truncated while it was being written");
  }
}

void Generation::save(Instant read_through) {
  if (std::exchange(is_saved_, true)) return;
  outlet_.select(slot_);
  outlet_.mark(to_bookmark(place_, read_through));
}

}  // namespace skewmon::internal
