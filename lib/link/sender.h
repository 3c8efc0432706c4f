// The supplying end of a link: one consumer's view of one host's stream. It keeps no events. Whatever must
// be sent, or sent again, is read from the log, so a consumer that is away costs disk and no memory.
#pragma once

#include <deque>

#include "link/stream_log.h"

namespace skewmon::internal {

class Sender {
 public:
  // Unacknowledged bytes after which it waits.
  static constexpr size_t kWindow = 2U << 20U;

  // A heartbeat is answered even when there is nothing new.
  void on_demand(const v1::Demand& demand, bool is_heartbeat, const StreamLog& log);
  // False when there is nothing to send. With `eager`, every new watermark is worth a message.
  bool supply(StreamLog& log, bool eager, v1::Supply& out);

  [[nodiscard]] bool has_more(const StreamLog& log) const {
    return log.state().has_start_ns() && scanned_ < log.state().position() && in_flight_bytes_ < kWindow;
  }
  // The watermark that the consumer waits for.
  [[nodiscard]] std::optional<Instant> wanted() const { return wanted_; }

 private:
  void rewind(uint64_t position, const StreamLog& log);
  void add(v1::Batch batch, v1::Supply& out);

  uint64_t attempt_ = 0;
  uint64_t epoch_ = 0;
  EventFilter filter_;
  uint64_t sent_ = 0;     // the number of the last batch sent
  uint64_t scanned_ = 0;  // batches up to here were sent, or held nothing of interest
  std::deque<std::pair<uint64_t, size_t>> in_flight_;  // (number, bytes)
  size_t in_flight_bytes_ = 0;
  std::optional<Instant> wanted_;
  std::optional<Instant> sent_watermark_;
  bool must_answer_ = false;
};

}  // namespace skewmon::internal
