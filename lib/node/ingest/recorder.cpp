#include "node/ingest/recorder.h"

#include <algorithm>

#include "base/error.h"

namespace skewmon::internal {

Recorder::Recorder(Stream& stream) : stream_(stream) {
  const v1::StoredStream& state = stream.state();
  if (state.has_last_stamp_ns()) progress_.note_event({state.last_stamp_ns()});
  if (const std::optional<Instant> mark = stream.watermark(); mark && mark > progress_.watermark())
    progress_.note_heartbeat(*mark);
}

void Recorder::refuse(Instant happened, Instant clock, const std::string& reason) {
  if (happened >= start())
    gaps_.announce(v1::Gap::CAUSE_REFUSED, std::min(happened, clock), std::min(happened, clock));
  throw InputError(reason);
}

void Recorder::flush(Duration reservation) {
  append_batch();
  if (const std::optional<Instant> mark = watermark(); mark && mark > stream_.watermark())
    stream_.promise_durably(*mark, reservation);
}

std::optional<Instant> Recorder::reserved_watermark() const {
  const v1::StoredStream& state = stream_.state();
  return state.has_reserved_ns() ? std::optional(Instant{state.reserved_ns()}) : std::nullopt;
}

std::optional<Instant> Recorder::highest_stamp() const {
  return std::max({progress_.last_stamp(), stream_.highest_stamp(), reserved_watermark()});
}

void Recorder::append_batch() {
  for (const v1::Gap& gap : gaps_.take()) builder_.add(gap);
  if (builder_.empty()) return;
  v1::Batch batch = builder_.take();
  batch.set_number(stream_.state().position() + 1);
  stream_.append(std::move(batch));
}

}  // namespace skewmon::internal
