// The trace exports among the files of a check. They have no order, so their events are all held and sorted.
#pragma once

#include <absl/container/flat_hash_set.h>

#include "spans/export_reader.h"
#include "spans/log_matcher.h"
#include "spans/lost_events.h"
#include "spans/machine_watch.h"
#include "spans/span_matcher.h"
#include "trace/sorted_records.h"

namespace skewmon::internal {

class SpanFiles {
 public:
  // `config` and `counts` must outlive this.
  SpanFiles(const Config& config, const std::string& time_zone, RuleCounts& counts);

  // True for an export, which it has then read whole. Any other file it only peeks at. Throws InputError.
  bool take(LineReader& lines);
  // Once, after all files and before the methods below. Null if none was taken.
  std::unique_ptr<SortedRecords> records();

  [[nodiscard]] const LostEvents& lost_events() const { return lost_; }
  // What each rule matched and passed over. Warnings start with "warning: ".
  [[nodiscard]] std::vector<std::string> report() const;
  // Throws InputError when there were spans, and no rule matched any.
  void require_a_match() const;

 private:
  void add_spans(const otlp::ResourceSpans& resource, size_t line);
  void add_logs(const otlp::ResourceLogs& resource, size_t line);
  void add(Record event, const Emitter& emitter, size_t line);

  const Config& config_;
  ExportReader reader_;
  SpanMatcher spans_;
  LogMatcher logs_;
  MachineWatch machines_;
  LostEvents lost_;
  std::unique_ptr<SortedRecords> records_;
  absl::flat_hash_set<std::pair<Strand, uint64_t>> seen_;  // with the span's start
  uint64_t repeats_ = 0;
  bool has_span_file_ = false;
  bool has_short_trace_id_ = false;
  std::vector<std::string> warnings_;
};

}  // namespace skewmon::internal
