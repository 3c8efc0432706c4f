// Runs the monitor over recorded traces: finds the origin, keeps each host's lines in order, and decides how
// far the record is complete.
#pragma once

#include <functional>
#include <queue>

#include "engine/sweep/monitor.h"
#include "trace/trace_reader.h"

namespace skewmon::internal {

struct CheckOptions {
  bool partial = false;          // each host is complete through its own last line only
  std::optional<Instant> until;  // every host is complete through this stamp
  Duration sort_within;          // how far any host's lines may be out of order
};

class TraceCheck {
 public:
  using Report = std::function<void(const Verdict&)>;

  // `config` must outlive the check.
  TraceCheck(const Config& config, CheckOptions options, Report report);

  // Reads the files side by side, earliest line first. Calls `progress` now and then. Throws InputError.
  void run(const RecordSources& files, const std::function<void()>& progress = {});

  [[nodiscard]] const Monitor& monitor() const { return monitor_; }
  [[nodiscard]] uint64_t events() const { return events_; }
  [[nodiscard]] uint64_t events_past_until() const { return events_past_until_; }
  // True when the files tell of a time before the origin that was taken from their events, or of none at all.
  [[nodiscard]] bool starts_late() const {
    return !config_.origin && (!started_ || (earliest_heartbeat_ && earliest_heartbeat_ < earliest_event_));
  }
  [[nodiscard]] bool has_spoken(HostId host) const { return last_line_[host].has_value(); }

 private:
  struct Unsorted {
    Record record;
    std::string key;
    std::string instance;
    const RecordSource* file = nullptr;
    uint64_t arrival = 0;

    // The reverse of the order in which they are applied.
    bool operator<(const Unsorted& other) const;
  };
  struct Sorter {
    std::priority_queue<Unsorted> waiting;
    Instant highest = kFirstInstant;
    Duration within;  // how far a line may go back
  };

  void take(const Record& record, const RecordSource& file);
  void release_sorted(Sorter& sorter, Instant through);
  void apply(const Record& record, const RecordSource& file);
  void apply_event(const Record& record);
  void complete_record();
  void advance(bool at_end);
  void start_if_origin_is_known(bool at_end);

  const Config& config_;
  CheckOptions options_;
  Report report_;
  Monitor monitor_;
  std::vector<Verdict> verdicts_;
  std::vector<Sorter> sorters_;                    // by host
  std::vector<std::optional<Instant>> last_line_;  // by host
  bool started_ = false;
  std::optional<Instant> earliest_event_;
  std::optional<Instant> earliest_heartbeat_;
  uint64_t arrivals_ = 0;
  uint64_t events_ = 0;
  uint64_t events_past_until_ = 0;
};

}  // namespace skewmon::internal
