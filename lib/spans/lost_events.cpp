#include "spans/lost_events.h"

#include <algorithm>

namespace skewmon::internal {

void LostEvents::add(ActionId action, std::string_view key, Instant from) {
  Losses& losses = by_action_[action];
  losses.first = std::min(losses.first, from);
  Instant& of_key = losses.first_by_key.try_emplace(std::string(key), from).first->second;
  of_key = std::min(of_key, from);
}

std::optional<ActionId> LostEvents::behind(const Verdict& verdict) const {
  if (by_action_.empty()) return std::nullopt;
  for (const LetterInfo& letter : verdict.property->letters()) {
    const auto found = by_action_.find(letter.action);
    if (found == by_action_.end()) continue;
    Instant from = found->second.first;
    if (verdict.property->spec().per_key) {
      const auto of_key = found->second.first_by_key.find(verdict.key);
      if (of_key == found->second.first_by_key.end()) continue;
      from = of_key->second;
    }
    if (verdict.depends_on(from - letter.skew, kLastInstant)) return letter.action;
  }
  return std::nullopt;
}

}  // namespace skewmon::internal
