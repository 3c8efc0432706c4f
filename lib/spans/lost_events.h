// The events that a check had to pass over, so that the verdicts which lack them can say so.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <map>

#include "engine/explain/verdict.h"

namespace skewmon::internal {

class LostEvents {
 public:
  // Its stamp would have been `from` or later.
  void add(ActionId action, std::string_view key, Instant from);
  // An action of which a lost event could have changed the verdict.
  [[nodiscard]] std::optional<ActionId> behind(const Verdict& verdict) const;

 private:
  struct Losses {
    Instant first = kLastInstant;
    absl::flat_hash_map<std::string, Instant> first_by_key;
  };

  std::map<ActionId, Losses> by_action_;
};

}  // namespace skewmon::internal
