#include "engine/estimate/remainder.h"

#include "engine/events/clock_knowledge.h"

namespace skewmon::internal {

std::optional<Guard> remainder_condition(const Property& property, const DateAxis& axis,
                                         const HiddenClocks& hidden, std::span<const Event* const> events,
                                         uint64_t& work) {
  if (events.empty()) return Guard{};
  TimingFront front(property, hidden, axis.base);
  // Past this ClockKnowledge has stopped tying events, and leaving some out only adds timings.
  const ClockId largest = front.size() + 2 * ClockKnowledge::kLargestFront;
  for (auto event = events.begin(); event != events.end() && front.size() <= largest; ++event) {
    work += 16 + front.size() * front.size();
    if (!front.add(**event)) return std::nullopt;
  }
  return front.condition(axis.clock);
}

}  // namespace skewmon::internal
