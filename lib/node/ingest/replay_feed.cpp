#include "node/ingest/replay_feed.h"

namespace skewmon::internal {

PushOutcome ReplayFeed::take(const v1::Push& push, const std::string& blocked) {
  return take_each(push, [&](const v1::Event& event) {
    if (!blocked.empty()) throw InputError(blocked);
    take_event(event);
    return true;
  });
}

void ReplayFeed::take_event(const v1::Event& event) {
  EventRules::check_fields(event);
  if (!event.has_stamp_ns())
    throw InputError("the daemon replays, so each event needs a time; add one, or run it without --replay");
  const Instant stamp{event.stamp_ns()};
  if (event.action().empty()) {
    recorder_.close_through(stamp);
  } else {
    const uint32_t action = rules_.action_of(event);
    rules_.check_date(stamp);
    recorder_.add({action, stamp, event.key(), rules_.details_of(event, stamp, DetailRules::Input::kRecord)});
  }
  if (!recorder_.has_started()) recorder_.set_start(stamp);
}

}  // namespace skewmon::internal
