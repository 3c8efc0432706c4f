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

  // `wall_clock` is given as if in UTC. `written` is the zone that the stamp names, if any: an offset, or an
  // abbreviation that this zone has at that time. `text` is for messages. A time that occurs twice is left to
  // the StampContext, or else is the one that has just passed at `near`. Throws InputError.
  [[nodiscard]] Instant place(absl::Time wall_clock, const std::string& written, std::optional<Instant> near,
                              std::string_view text) const;
  // What its clocks show at `time`, as if in UTC.
  [[nodiscard]] absl::Time wall_clock_at(absl::Time time) const;

 private:
  [[nodiscard]] absl::Time by_zone_written(absl::Time wall_clock, const std::string& written,
                                           std::string_view text) const;

  std::string name_;
  std::optional<absl::TimeZone> zone_;
};

// Of "+02:00", "GMT-5" and the like. Empty for anything else.
std::optional<int> offset_seconds(const std::string& text);

// Throws InputError, which quotes `text`, when the time is out of range.
Instant checked_instant(absl::Time time, std::string_view text);

}  // namespace skewmon::internal
