#include "trace/merged_records.h"

#include <algorithm>

namespace skewmon::internal {

MergedRecords::MergedRecords(const RecordSources& sources) : heads_(sources.size()) {
  for (uint32_t index = 0; index < heads_.size(); ++index) {
    Head& head = heads_[index];
    head.source = sources[index].get();
    head.part = index;
    const std::optional<Instant> first = head.source->first_stamp();
    head.has_begun = !first;
    if (first) head.record.stamp = *first;
    if (first || read(head)) wait(head);
  }
}

void MergedRecords::wait(Head& head) {
  waiting_.push_back(&head);
  std::push_heap(waiting_.begin(), waiting_.end(), is_later);
}

void MergedRecords::change_source() {
  if (current_ != nullptr && !current_->has_ended) wait(*current_);
  for (current_ = nullptr; current_ == nullptr && !waiting_.empty();) {
    std::pop_heap(waiting_.begin(), waiting_.end(), is_later);
    Head& head = *waiting_.back();
    waiting_.pop_back();
    if (head.has_begun) {
      current_ = &head;
      continue;
    }
    head.has_begun = true;
    // Files of a rotated set that overlap were written at the same time.
    if (const Head* previous = head.source->follows_previous() ? &head - 1 : nullptr;
        previous != nullptr && previous->has_ended)
      head.part = previous->part;
    if (read(head)) wait(head);
  }
}

}  // namespace skewmon::internal
