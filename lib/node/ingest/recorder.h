// Writes this host's record: it takes dated events in order, and puts them into the stream in batches, with
// the gaps and the watermark.
#pragma once

#include "cluster/host_progress.h"
#include "node/ingest/pending_gaps.h"
#include "node/store/stream.h"

namespace skewmon::internal {

class Recorder {
 public:
  explicit Recorder(Stream& stream);

  // These throw InputError for a stamp that goes back.
  void add(const BatchEvent& event) {
    progress_.note_event(event.stamp);
    builder_.add(event);
    if (builder_.bytes() >= kBatchBytes) append_batch();
  }
  void close_through(Instant watermark) { progress_.note_heartbeat(watermark); }

  [[nodiscard]] PendingGaps& gaps() { return gaps_; }
  // Throws InputError for an event that did happen. The record now lacks it, unless it is from before the
  // record began.
  [[noreturn]] void refuse(Instant happened, Instant clock, const std::string& reason);

  // Puts all so far into the stream. The same write covers watermarks up to `reservation` further.
  void flush(Duration reservation);

  // It may be ahead of the stream's.
  [[nodiscard]] std::optional<Instant> watermark() const { return progress_.watermark(); }
  // No watermark above it was sent before a crash.
  [[nodiscard]] std::optional<Instant> reserved_watermark() const;
  // At or above every stamp added, and every watermark, sent or reserved.
  [[nodiscard]] std::optional<Instant> highest_stamp() const;

  [[nodiscard]] bool has_started() const { return stream_.state().has_start_ns(); }
  void set_start(Instant start) { stream_.set_start(start); }
  // Until the record has started, the date of the daemon's first run.
  [[nodiscard]] Instant start() const {
    return {has_started() ? stream_.state().start_ns() : stream_.state().first_run_ns()};
  }

 private:
  static constexpr size_t kBatchBytes = 1U << 19U;

  void append_batch();

  Stream& stream_;
  HostProgress progress_;
  BatchBuilder builder_;
  PendingGaps gaps_;
};

}  // namespace skewmon::internal
