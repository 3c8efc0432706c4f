// Sorts the lines of one host that are out of order by no more than it allows. Equal stamps keep their order,
// but that heartbeats come last.
#pragma once

#include <queue>

#include "config/config.h"
#include "trace/held_record.h"

namespace skewmon::internal {

// How far a host's lines may go back, by the option or by its own declarations.
Duration allowed_disorder(const Config& config, HostId host, Duration sort_within);

// For a stamp that goes back further than that.
std::string remedy_for_going_back(Duration back);

class HostSorter {
 public:
  struct Line {
    HeldRecord held;
    const RecordSource* source = nullptr;
    uint64_t arrival = 0;

    // The reverse of the order in which they leave.
    bool operator<(const Line& other) const {
      return std::tuple(other.held.stamp(), other.held.is_heartbeat(), other.arrival) <
             std::tuple(held.stamp(), held.is_heartbeat(), arrival);
    }
  };

  HostSorter(const Config& config, HostId host, Duration sort_within);

  [[nodiscard]] bool is_needed() const { return within_ > Duration{}; }
  // Throws InputError for a line that goes back too far.
  void add(const Record& record, const RecordSource& source);
  // The first line that no later one can precede, or null. It is valid until the next call or add().
  const Line* take(bool at_end);

 private:
  [[noreturn]] void refuse(const Record& record, const RecordSource& source) const;
  Line& in_order(size_t index) { return ring_[(first_ + index) & (ring_.size() - 1)]; }

  std::string host_;
  Duration within_;
  bool is_set_by_option_;
  Instant highest_ = kFirstInstant;
  uint64_t arrivals_ = 0;
  // Most lines come in order, and pass through a ring that keeps the room of their text.
  std::vector<Line> ring_;  // a power of two in size
  size_t first_ = 0;
  size_t count_ = 0;
  std::priority_queue<Line> late_;
  Line taken_;  // from late_
};

}  // namespace skewmon::internal
