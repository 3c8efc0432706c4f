#include "node/ingest/intake.h"

#include "node/ingest/live_feed.h"
#include "node/ingest/replay_feed.h"

namespace skewmon::internal {

Intake::Intake(Journal& journal, Stream& stream, const Config& config, HostId self, bool replay, Now now)
    : stream_(stream), recorder_(stream) {
  if (replay) {
    feed_ = std::make_unique<ReplayFeed>(stream, recorder_, config, self, now);
  } else {
    feed_ = std::make_unique<LiveFeed>(journal, stream, recorder_, config, self, now);
  }
}

v1::PushResult Intake::take(const v1::Push& push, const std::string& blocked) {
  PushOutcome outcome = feed_->take(push, blocked);
  stream_.count_events(outcome.accepted, static_cast<uint64_t>(outcome.result.refusals_size()));
  return std::move(outcome.result);
}

PushOutcome Intake::take(const Delivery& delivery) {
  PushOutcome outcome = feed_->take(delivery);
  stream_.count_events(outcome.accepted, static_cast<uint64_t>(outcome.result.refusals_size()));
  return outcome;
}

void Intake::admit(const Delivery::Loss& loss) {
  const auto [from, to] =
      loss.stamps.value_or(std::pair(recorder_.watermark().value_or(recorder_.start()), clock()));
  if (to >= recorder_.start())
    recorder_.gaps().announce(v1::Gap::CAUSE_REFUSED,
                              std::clamp(from, recorder_.start(), std::max(recorder_.start(), clock())),
                              std::min(to, clock()));
}

void Intake::skip_numbers(uint64_t number) {
  v1::Batch batch;
  batch.set_number(number + 1);
  const Instant to = feed_->present();
  *batch.add_gaps() = make_gap(v1::Gap::CAUSE_RESET, stream_.watermark().value_or(to), to);
  stream_.append(std::move(batch));
}

std::optional<Instant> Intake::highest_stamp() const {
  return std::max(recorder_.highest_stamp(), feed_->highest_held());
}

}  // namespace skewmon::internal
