#include "engine/sweep/key_shares.h"

#include <algorithm>

namespace skewmon::internal {
namespace {

constexpr size_t kMostPeriods = 16;

}  // namespace

void KeyShares::change(Share share, Instant from) {
  periods_.push_back({share, std::max(std::optional(from), periods_.back().from)});
  released_.reset();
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

bool KeyShares::watches(std::string_view key, Interval interval) const {
  for (size_t index = first_needed_; index < periods_.size(); ++index) {
    const bool has_ended = index + 1 < periods_.size() && released_ && *released_ < interval.earliest;
    if (periods_[index].from <= interval.latest && !has_ended && periods_[index].share.has(key)) return true;
  }
  return false;
}

std::optional<Instant> KeyShares::watched_from(std::string_view key, Instant date) const {
  size_t index = periods_.size() - 1;
  while (index > 0 && (periods_[index].from > date || !periods_[index].share.has(key))) --index;
  while (index > 0 && periods_[index - 1].share.has(key)) --index;
  return periods_[index].from;
}

}  // namespace skewmon::internal
