// A duration dates an event any time before the lines above it, so a log that may have one is held whole.
#pragma once

#include <deque>

#include "trace/held_record.h"

namespace skewmon::internal {

class SortedLog {
 public:
  // In the order of the file. `line_stamp` is the time that the record's line shows.
  void add(const Record& record, Instant line_stamp);
  // Equal stamps keep the order in which their lines were written, and the ends of one line theirs. A log
  // whose events all have the times of their lines is left as it is, so that its disorder is not hidden.
  void sort();
  bool next(Record& record);
  [[nodiscard]] uint64_t share_given_of(uint64_t bytes) const {
    return order_.empty() ? bytes : bytes / order_.size() * given_;
  }

 private:
  std::deque<HeldRecord> records_;
  std::vector<const HeldRecord*> order_;
  size_t given_ = 0;
  bool has_durations_ = false;
  std::optional<Instant> last_line_stamp_;
  size_t rises_ = 0;
  size_t falls_ = 0;
};

}  // namespace skewmon::internal
