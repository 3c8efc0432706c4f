// Stamps in the common spellings of a date and time, with no format given.
#pragma once

#include "input/time_zone.h"

namespace skewmon::internal {

class SpelledStamps {
 public:
  explicit SpelledStamps(AssumedZone zone) : zone_(std::move(zone)) {}

  // Throws InputError.
  [[nodiscard]] Instant parse(std::string_view text, std::optional<Instant> near) const;

 private:
  AssumedZone zone_;
  mutable std::optional<bool> day_is_first_;  // once a date such as 13/03/2026 has shown it
};

}  // namespace skewmon::internal
