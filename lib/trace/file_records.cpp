#include "trace/file_records.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "time/time_text.h"
#include "trace/repeated_hours.h"
#include "trace/stray_times.h"

namespace skewmon::internal {

FileRecords::FileRecords(SurveyedFile file, ReadingRules rules, Place place, RuleCounts& counts)
    : file_(std::move(file)),
      name_(file_.input.name()),
      rules_(std::move(rules)),
      place_(place),
      counts_(&counts) {}

void FileRecords::rewind() {
  counts_ = &recounts_;
  reader_.reset();
  held_.clear();
  warnings_.clear();
  has_begun_ = is_streaming_ = false;
  bytes_read_ = 0;
}

void FileRecords::open() {
  LineReader lines = file_.input.open(place_ == Place::kOnlyInput ? TraceInput::Turn::kTheLast
                                                                  : TraceInput::Turn::kNotTheLast);
  lines.on_inner_hole([this] { has_hole_ = true; });
  reader_ = file_.read(std::move(lines), rules_, file_.survey.near, *counts_);
  Record record;
  const bool has_record = reader_->next(record);
  if (file_.survey.first && (!has_record || record.stamp != file_.survey.top))
    Source{name_}.fail("the file was rotated or rewritten during the check; run it again, or on a copy");
  if (!has_record) {
    close();
  } else if (file_.survey.is_newest_first()) {
    hold_rest_backwards(record);
  } else {
    hold_through_repeated_hour(record);
  }
}

// Always false, for the end of the records.
bool FileRecords::close() {
  if (has_hole_) {
    warnings_.push_back(
        Source{name_}.locate("NUL bytes were passed over in the middle of the file; if a crash left them, "
                             "lines are missing there"));
  }
  warn_of_units();
  bytes_read_ = reader_->reader().bytes_read();
  reader_.reset();
  is_streaming_ = false;
  return false;
}

bool FileRecords::next_held(Record& record) {
  if (!std::exchange(has_begun_, true)) open();
  if (held_.empty()) return false;
  given_ = std::move(held_.front());
  held_.pop_front();
  record = given_.record();
  is_streaming_ = held_.empty() && reader_;
  return true;
}

bool FileRecords::pass_repeated_hour(Record& record) {
  if (!hour_of(record.stamp)) return true;
  hold_through_repeated_hour(record);
  return next_held(record);
}

std::optional<RepeatedHour> FileRecords::hour_of(Instant stamp) const {
  for (const RepeatedHour& hour : reader_->context().repeated_hours) {
    if (hour.holds(stamp)) return hour;
  }
  return std::nullopt;
}

// Holds `record` and, if it is of a repeated hour, all that follow until that is well over.
void FileRecords::hold_through_repeated_hour(Record& record) {
  held_.emplace_back(record);
  std::optional<RepeatedHour> hour = hour_of(record.stamp);
  if (!hour) return;
  bool has_more = true;
  while (record.stamp < hour->start + 3 * hour->length && (has_more = reader_->next(record))) {
    held_.emplace_back(record);
    hour = hour_of(record.stamp).value_or(*hour);
  }
  settle_repeated_hours(held_, reader_->context().repeated_hours, file_.passes, name_);
  if (!has_more) close();
}

// The events of one line keep their order.
void FileRecords::hold_rest_backwards(Record& record) {
  do {
    held_.emplace_back(record);
  } while (reader_->next(record));
  std::stable_sort(held_.begin(), held_.end(),
                   [](const HeldRecord& a, const HeldRecord& b) { return a.line() > b.line(); });
  settle_repeated_hours(held_, reader_->context().repeated_hours, file_.passes, name_);
  close();
}

void FileRecords::warn_of_units() {
  const StampContext& context = reader_->context();
  if (context.other_unit) {
    warnings_.push_back(Source{name_}.locate(fmt::format(
        R"(times that are out of range in their unit were read as {0}, the one unit that fits; to say so, set time_unit = "{0}" in their rule, or at the top of the TOML file)",
        to_text(*context.other_unit).substr(1))));
  }
  const TraceFormat format = reader_->reader().format();
  if (!file_.survey.first || context.period || format == TraceFormat::kWords) return;
  std::set<Duration> units{rules_.config->time_unit};
  for (const LogRule& rule : rules_.config->rules) {
    if (format == TraceFormat::kLog) units.insert(rule.spec().time.unit);
  }
  for (const Duration unit : units) {
    const std::string doubt =
        doubt_of_unit(*file_.survey.first, std::max(file_.survey.last, *context.last), unit);
    if (!doubt.empty()) return warnings_.push_back(Source{name_}.locate(doubt));
  }
}

}  // namespace skewmon::internal
