// From what a wall clock showed to an instant.
#pragma once

#include <absl/time/time.h>

#include <optional>
#include <string>
#include <string_view>

#include "time/time.h"

namespace skewmon::internal {

// The zone of times that are written without an offset.
class AssumedZone {
 public:
  // A name from the time-zone database, an offset, or empty to refuse such times. Throws InputError.
  explicit AssumedZone(std::string name);

  // `wall_clock` is given as if in UTC, and `text` is for messages. Throws InputError unless exactly one
  // instant fits.
  [[nodiscard]] absl::Time place(absl::Time wall_clock, std::string_view text) const;

 private:
  std::string name_;
  std::optional<absl::TimeZone> zone_;
};

// Of "+02:00", "GMT-5" and the like. Empty for anything else.
std::optional<int> offset_seconds(const std::string& text);

// Throws InputError, which quotes `text`, when the time is out of range.
Instant checked_instant(absl::Time time, std::string_view text);

}  // namespace skewmon::internal
