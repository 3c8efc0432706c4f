#include "trace/sorted_log.h"

#include <algorithm>

namespace skewmon::internal {

void SortedLog::add(const Record& record, Instant line_stamp) {
  order_.push_back(&records_.emplace_back(record));
  has_durations_ |= record.stamp != line_stamp;
  rises_ += line_stamp > last_line_stamp_.value_or(line_stamp) ? 1 : 0;
  falls_ += line_stamp < last_line_stamp_.value_or(line_stamp) ? 1 : 0;
  last_line_stamp_ = line_stamp;
}

void SortedLog::sort() {
  if (!has_durations_) return;
  const bool is_newest_first = falls_ > 1 && falls_ > 4 * rises_;
  std::stable_sort(order_.begin(), order_.end(), [&](const HeldRecord* a, const HeldRecord* b) {
    return a->stamp() != b->stamp() ? a->stamp() < b->stamp() : is_newest_first && a->line() > b->line();
  });
}

bool SortedLog::next(Record& record) {
  if (given_ == order_.size()) return false;
  record = order_[given_++]->record();
  return true;
}

}  // namespace skewmon::internal
