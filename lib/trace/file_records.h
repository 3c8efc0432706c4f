// The records of one file, oldest first. It is open only from its first record to its last.
#pragma once

#include <deque>

#include "trace/file_survey.h"
#include "trace/held_record.h"

namespace skewmon::internal {

class FileRecords final : public RecordSource {
 public:
  enum class Place : uint8_t { kOnlyInput, kFirstOfSet, kLaterInSet };

  // `counts` must outlive it, and counts the first reading alone.
  FileRecords(SurveyedFile file, ReadingRules rules, Place place, RuleCounts& counts);

  bool next(Record& record) override {
    if (!is_streaming_) return next_held(record);
    if (!reader_->next(record)) return close();
    return reader_->context().repeated_hours.empty() || pass_repeated_hour(record);
  }
  [[nodiscard]] Source source_of(const Record& record) const override { return {name_, record.line}; }
  [[nodiscard]] uint64_t bytes_read() const override {
    return reader_ ? reader_->reader().bytes_read() : bytes_read_;
  }
  [[nodiscard]] std::optional<Instant> first_stamp() const override { return file_.survey.first; }
  [[nodiscard]] bool follows_previous() const override { return place_ == Place::kLaterInSet; }
  void rewind() override;

  // Once it has been read.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  void open();
  bool close();
  bool next_held(Record& record);
  bool pass_repeated_hour(Record& record);
  [[nodiscard]] std::optional<RepeatedHour> hour_of(Instant stamp) const;
  void hold_through_repeated_hour(Record& record);
  void hold_rest_backwards(Record& record);
  void warn_of_units();

  SurveyedFile file_;
  std::string name_;
  ReadingRules rules_;
  Place place_;
  RuleCounts* counts_;
  RuleCounts recounts_;
  std::unique_ptr<ContextReader> reader_;
  bool has_begun_ = false;
  bool is_streaming_ = false;    // open, with nothing held
  std::deque<HeldRecord> held_;  // read ahead
  HeldRecord given_;
  uint64_t bytes_read_ = 0;
  bool has_hole_ = false;
  std::vector<std::string> warnings_;
};

}  // namespace skewmon::internal
