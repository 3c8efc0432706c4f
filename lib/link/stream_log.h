#pragma once

#include <absl/functional/function_ref.h>

#include "link/batch.h"
#include "skewmon/v1/journal.pb.h"

namespace skewmon::internal {

// One host's batches, as far as this daemon has them. The two ends of a link see no more of the journal.
class StreamLog {
 public:
  StreamLog() = default;
  StreamLog(const StreamLog&) = delete;
  StreamLog& operator=(const StreamLog&) = delete;
  StreamLog(StreamLog&&) = delete;
  StreamLog& operator=(StreamLog&&) = delete;
  virtual ~StreamLog() = default;

  [[nodiscard]] virtual const v1::StoredStream& state() const = 0;
  [[nodiscard]] virtual size_t action_count() const = 0;
  // Visits this epoch's batches above `after`, in order, while `visit` returns true.
  virtual void read(uint64_t after, absl::FunctionRef<bool(const v1::Batch&)> visit) = 0;

  // Moves the position to the batch's number, and takes its events, gaps and watermark.
  virtual void append(v1::Batch batch) = 0;
  virtual void promise(Instant watermark) = 0;

  [[nodiscard]] std::optional<Instant> watermark() const {
    return state().has_watermark_ns() ? std::optional(Instant{state().watermark_ns()}) : std::nullopt;
  }
};

}  // namespace skewmon::internal
