// Stamps in a format that the user gives.
#pragma once

#include "input/time_zone.h"

namespace skewmon::internal {

class FormattedStamps {
 public:
  // Both throw InputError. `format` is as for strftime, and `year` is for one that has none.
  FormattedStamps(std::string format, int year, AssumedZone zone);
  // With a format that has no year, a stamp gets that of `near`, or the one that brings it close to it.
  [[nodiscard]] Instant parse(std::string_view text, std::optional<Instant> near) const;

 private:
  std::string given_format_;
  std::string format_;  // as Abseil takes it
  int year_;            // 0 when the format has one
  AssumedZone zone_;
  bool format_has_offset_ = false;
};

}  // namespace skewmon::internal
