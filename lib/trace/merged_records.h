// Reads sources side by side, the earliest record first, and of equal ones that of the first source. A source
// that knows its first stamp is left alone until then, so that only files that overlap are open together.
#pragma once

#include "trace/record_source.h"

namespace skewmon::internal {

class MergedRecords {
 public:
  // This and next() throw InputError.
  explicit MergedRecords(const RecordSources& sources);

  // Null at the end. The record has its part.
  Record* next() {
    if (current_ == nullptr || !read(*current_) ||
        (!waiting_.empty() && is_later(current_, waiting_.front())))
      change_source();
    return current_ == nullptr ? nullptr : &current_->record;
  }
  // These two are of the last record.
  [[nodiscard]] const RecordSource& source() const { return *current_->source; }
  [[nodiscard]] bool another_source_has_its_stamp() const {
    return !waiting_.empty() && waiting_.front()->record.stamp == current_->record.stamp;
  }

 private:
  struct Head {
    RecordSource* source = nullptr;
    Record record;  // only a stamp, until the source has begun
    uint32_t part = 0;
    bool has_begun = false;
    bool has_ended = false;
  };

  static bool is_later(const Head* a, const Head* b) {
    return a->record.stamp != b->record.stamp ? a->record.stamp > b->record.stamp : a > b;
  }
  static bool read(Head& head) {
    head.has_ended = !head.source->next(head.record);
    head.record.part = head.part;
    return !head.has_ended;
  }
  void change_source();
  void wait(Head& head);

  std::vector<Head> heads_;     // by source
  std::vector<Head*> waiting_;  // a heap
  Head* current_ = nullptr;
};

}  // namespace skewmon::internal
