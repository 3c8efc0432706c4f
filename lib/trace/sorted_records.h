// Holds records that come in no order, and gives them back by stamp. Equal stamps keep the order of adding.
#pragma once

#include <deque>

#include "trace/record_source.h"

namespace skewmon::internal {

class SortedRecords final : public RecordSource {
 public:
  // Names the file of the records that are added next.
  void begin_file(std::string name) { files_.emplace_back(held_.size(), std::move(name)); }
  // Only before the first call to next().
  void add(const Record& record);
  // Takes `prefix` off each key of `size` bytes that has it.
  void shorten_keys(std::string_view prefix, size_t size);
  void count_bytes(uint64_t bytes) { bytes_ += bytes; }

  void rewind() override { position_ = 0; }
  bool next(Record& record) override;
  [[nodiscard]] Source source_of(const Record& record) const override;
  [[nodiscard]] uint64_t bytes_read() const override {
    return held_.empty() ? bytes_ : bytes_ / held_.size() * position_;
  }

 private:
  struct Held {
    const char* text = nullptr;  // the key, then the instance
    Strand strand = kNoStrand;
    int64_t skew_ns = -1;  // negative for none
    size_t line = 0;
    HostId host = 0;
    ActionId action = 0;
    uint16_t key_size = 0;
    uint16_t instance_size = 0;
    bool leaves_stamp_open = false;
  };

  const char* keep_text(std::string_view key, std::string_view instance);

  std::deque<Held> held_;
  std::vector<std::pair<Instant, size_t>> order_;  // a stamp, and a place in `held_`
  std::deque<std::string> texts_;                  // blocks that never grow past their capacity
  std::vector<std::pair<size_t, std::string>> files_;
  bool is_sorted_ = false;
  size_t position_ = 0;
  uint64_t bytes_ = 0;
};

}  // namespace skewmon::internal
