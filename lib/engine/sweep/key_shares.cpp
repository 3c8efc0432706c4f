#include "engine/sweep/key_shares.h"

#include <algorithm>

namespace skewmon::internal {
namespace {

constexpr size_t kMostPeriods = 16;

}  // namespace

void KeyShares::change(Share share, Instant from) {
  periods_.push_back({share, std::max(std::optional(from), periods_.back().from)});
  if (share == Share{}) release(std::nullopt);
  // Forgetting what was watched long ago only adds caveats.
  for (; periods_.size() > kMostPeriods && first_needed_ > 1; --first_needed_) {
    periods_.erase(periods_.begin() + 1);
    periods_.front().share = Share::none();
  }
}

bool KeyShares::was_needed(std::string_view key) const {
  return std::any_of(periods_.begin() + static_cast<ptrdiff_t>(first_needed_), periods_.end() - 1,
                     [&](const Period& period) { return period.share.has(key); });
}

void KeyShares::release(std::optional<Instant> taken_up) {
  Instant until = std::max(taken_up, periods_.back().from).value_or(kFirstInstant);
  for (size_t index = 0; index + 1 < periods_.size(); ++index) {
    std::optional<Instant>& end = periods_[index].until;
    until = std::max(until, end.value_or(until));
    if (!end) end = until;
  }
}

bool KeyShares::watches(std::string_view key, Interval interval) const {
  return std::any_of(
      periods_.begin() + static_cast<ptrdiff_t>(first_needed_), periods_.end(), [&](const Period& p) {
        return p.from <= interval.latest && p.lasts_until(interval.earliest) && p.share.has(key);
      });
}

std::optional<Instant> KeyShares::watched_from(std::string_view key, Instant date) const {
  size_t index = periods_.size() - 1;
  while (index > 0 && (periods_[index].from > date || !periods_[index].share.has(key))) --index;
  std::optional<Instant> from = periods_[index].from;
  while (index-- > 0) {
    if (periods_[index].share.has(key) && periods_[index].lasts_until(from)) from = periods_[index].from;
  }
  return from;
}

}  // namespace skewmon::internal
