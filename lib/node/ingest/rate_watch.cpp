#include "node/ingest/rate_watch.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "time/time_text.h"

namespace skewmon::internal {
namespace {

Duration gained(Now since, Now now) { return (now.wall - since.wall) - (now.raw() - since.raw()); }

}  // namespace

RateWatch::RateWatch(Drift drift, Duration jitter, Now now)
    : drift_(drift), jitter_(jitter), gain_{1, now}, loss_{-1, now} {}

std::optional<std::string> RateWatch::observe(Now now, Duration step) {
  // A step takes no time, so the drift of the time between two readings must not excuse it.
  Now before_step = now;
  before_step.wall = now.wall - step;
  std::optional<std::string> breach = breach_at(before_step);
  const Duration size = std::max(step, Duration{} - step);
  if (size > jitter_ || (size > Duration{} && breach_at(now))) {
    breach = fmt::format("had its clock stepped {} by {}, which its `drift` and `jitter` do not allow for",
                         step > Duration{} ? "forward" : "back", to_text(size));
  }
  if (breach) gain_.since = loss_.since = now;
  return breach;
}

std::optional<std::string> RateWatch::breach_at(Now now) {
  for (Side* side : {&gain_, &loss_}) {
    if (is_breached(*side, now)) return describe(*side, now);
  }
  return std::nullopt;
}

bool RateWatch::is_breached(Side& side, Now now) const {
  const Drift allowed{drift_.parts_per_billion + kOscillatorError.parts_per_billion};
  const Duration excess = side.sign * gained(side.since, now) -
                          allowed.over(std::max(now.wall - side.since.wall, Duration{})) - side.since.noise;
  if (excess + now.noise < Duration{}) side.since = now;
  return excess - now.noise > jitter_;
}

std::string RateWatch::describe(const Side& side, Now now) const {
  constexpr int64_t kPerMillion = Drift::kWhole / 1'000'000;
  const Duration amount = side.sign * gained(side.since, now);
  const Duration elapsed = std::max(now.wall - side.since.wall, kNanosecond);
  const double rate = std::min(static_cast<double>(amount.ns) / static_cast<double>(elapsed.ns), 1.0);
  const Drift fitting{static_cast<int64_t>(std::ceil(rate * 1e6)) * kPerMillion +
                      kOscillatorError.parts_per_billion};
  return fmt::format(
      "had its clock {} {} in {}, more than its `drift` of {} allows; {}", side.sign > 0 ? "gain" : "lose",
      to_text(amount), to_text(elapsed), to_text(drift_),
      fitting.parts_per_billion > Drift::kMost ? "no drift would fit" : to_text(fitting) + " would fit");
}

}  // namespace skewmon::internal
