#include "node/ingest/event_rules.h"

#include <algorithm>

namespace skewmon::internal {

StampDetails EventRules::read_details(const v1::Event& event, Instant stamp, const DetailRules& rules,
                                      Duration delay) const {
  const v1::Event::Unreadable& unreadable = event.unreadable();
  if (rules.reads_instance() && !unreadable.instance().empty()) throw InputError(unreadable.instance());
  if (rules.reads_skew() && !unreadable.skew().empty()) throw InputError(unreadable.skew());
  StampDetails details = rules.accept(
      {event.instance(), event.has_skew_ns() ? std::optional(Duration{event.skew_ns()}) : std::nullopt});
  if (details.skew) {
    // The client vouched for the date at which it happened, and not for a later one.
    details.skew = std::min(*details.skew + delay, skew_);
    check_after_origin(stamp, *details.skew, origin_);
  }
  return details;
}

}  // namespace skewmon::internal
