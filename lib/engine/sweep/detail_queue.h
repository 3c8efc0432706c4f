#pragma once

#include <deque>
#include <optional>
#include <string>

#include "engine/events/reading.h"

namespace skewmon::internal {

// What the queued events of a sharp property say beyond their stamps. Most say the same as the one before,
// and then take no room.
class DetailQueue {
 public:
  struct Details {
    Era era = kNoEra;
    std::optional<Duration> skew;
    std::string instance;
    Strand strand = kNoStrand;
  };
  struct Stretch {
    Details details;
    uint64_t count = 0;
  };

  [[nodiscard]] const Details& front() const { return stretches_.front().details; }
  [[nodiscard]] const std::deque<Stretch>& stretches() const { return stretches_; }

  void push(Era era, const StampDetails& details) {
    const auto is_same = [&](const Details& last) {
      return last.era == era && last.skew == details.skew && last.strand == details.strand &&
             last.instance == details.instance;
    };
    if (stretches_.empty() || !is_same(stretches_.back().details))
      stretches_.push_back({{era, details.skew, std::string(details.instance), details.strand}});
    ++stretches_.back().count;
  }
  void pop() {
    if (--stretches_.front().count == 0) stretches_.pop_front();
  }

 private:
  std::deque<Stretch> stretches_;
};

}  // namespace skewmon::internal
