// One reading of a record by the monitor: finds the origin, keeps each host's lines in order, and decides how
// far the record is complete.
#pragma once

#include <functional>

#include "engine/sweep/monitor.h"
#include "trace/equal_stamps.h"
#include "trace/host_sorter.h"
#include "trace/stray_times.h"

namespace skewmon::internal {

struct CheckOptions {
  bool partial = false;          // each host is complete through its own last line only
  std::optional<Instant> until;  // every host is complete through this stamp
  Duration sort_within;          // how far any host's lines may be out of order
};

class CheckPass {
 public:
  using Report = std::function<void(const Verdict&)>;

  // `files` must outlive it.
  CheckPass(Config config, CheckOptions options, const RecordSources& files);

  // Once. Calls `progress` now and then. Throws InputError.
  void run(Report report, const std::function<void()>& progress);

  // Hosts that need strands. At the first it stopped judging, and read on only to find the others.
  [[nodiscard]] const std::set<HostId>& tied_hosts() const { return equal_stamps_.tied_hosts(); }
  [[nodiscard]] std::vector<std::string> warnings() const;
  [[nodiscard]] const Monitor& monitor() const { return monitor_; }
  [[nodiscard]] uint64_t events() const { return events_; }
  [[nodiscard]] uint64_t events_past_until() const { return events_past_until_; }
  // True when the files tell of a time before the origin that was taken from their events, or of none at all.
  [[nodiscard]] bool starts_late() const {
    return !config_.origin && (!started_ || (earliest_heartbeat_ && earliest_heartbeat_ < earliest_event_));
  }
  [[nodiscard]] bool has_spoken(HostId host) const { return last_line_[host].has_value(); }

 private:
  void take(const Record& record, const RecordSource& file);
  void release_sorted(HostSorter& sorter, bool at_end);
  void apply(const Record& record, const RecordSource& file);
  void apply_event(const Record& record);
  void complete_record();
  void advance(bool at_end);
  void start_if_origin_is_known(bool at_end);

  Config config_;
  CheckOptions options_;
  const RecordSources& files_;
  Report report_;
  Monitor monitor_;
  EqualStamps equal_stamps_;
  DecadeLeaps leaps_;
  std::vector<Verdict> verdicts_;
  std::vector<HostSorter> sorters_;                // by host
  std::vector<std::optional<Instant>> last_line_;  // by host
  bool started_ = false;
  std::optional<Instant> earliest_event_;
  std::optional<Instant> earliest_heartbeat_;
  uint64_t events_ = 0;
  uint64_t events_past_until_ = 0;
};

}  // namespace skewmon::internal
