#include "link/receiver.h"

#include "link/sender.h"

namespace skewmon::internal {

void Receiver::on_supply(v1::Supply& supply, StreamLog& log) {
  for (v1::Batch& batch : *supply.mutable_batches()) {
    const uint64_t position = log.state().position();
    if (batch.after() > position) return try_again();
    unacknowledged_bytes_ += BatchBuilder::approximate_bytes(batch);
    if (batch.number() > position) {
      log.append(std::move(batch));
    } else if (batch.has_watermark_ns()) {
      log.promise({batch.watermark_ns()});
    }
  }
}

void Receiver::try_again() {
  if (++attempt_ == 0) ++attempt_;
  attempt_is_new_ = true;
}

bool Receiver::has_news(const StreamLog& log, std::optional<Instant> wanted) const {
  const bool asks_anew = wanted && (!asked_ || *wanted < *asked_ || log.watermark() >= asked_);
  return attempt_is_new_ || asks_anew || unacknowledged_bytes_ >= Sender::kWindow / 8;
}

void Receiver::demand(const StreamLog& log, std::optional<Instant> wanted, v1::Demand& out) {
  out.set_epoch(log.state().epoch());
  out.set_position(log.state().position());
  out.set_attempt(attempt_);
  if (wanted) out.set_wanted_watermark_ns(wanted->ns);
  asked_ = wanted;
  attempt_is_new_ = false;
  unacknowledged_bytes_ = 0;
}

}  // namespace skewmon::internal
