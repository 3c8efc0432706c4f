// Warnings of times that are likely to be in another unit than they were read in.
#pragma once

#include "trace/record_source.h"

namespace skewmon::internal {

// For a file whose stamps run from `first` to `last`, if they were numbers of `unit`s. Empty for a trace that
// counts from 0, and for one in this century.
std::string doubt_of_unit(Instant first, Instant last, Duration unit);

// Notes the first time that a record lies decades from the one before.
class DecadeLeaps {
 public:
  void note(const Record& record, const RecordSource& source) {
    constexpr Duration kDecade = 3652 * kDay;
    if (record.stamp > stamp_ + kDecade || record.stamp < stamp_ - kDecade) describe(record, source);
    stamp_ = record.stamp;
    line_ = record.line;
    source_ = &source;
  }
  // Empty for none.
  [[nodiscard]] const std::string& warning() const { return warning_; }

 private:
  void describe(const Record& record, const RecordSource& source);

  Instant stamp_;  // of the record before, as are the next two
  size_t line_ = 0;
  const RecordSource* source_ = nullptr;
  std::string warning_;
};

}  // namespace skewmon::internal
