// Stamps in a format that the user gives.
#pragma once

#include <vector>

#include "input/time_zone.h"

namespace skewmon::internal {

class FormattedStamps {
 public:
  // Both throw InputError. `format` is as for strftime. `year` is for one that has none, and `date` for one
  // that has only a time of day.
  FormattedStamps(std::string format, int year, std::optional<absl::CivilDay> date, AssumedZone zone);
  // A stamp that lacks its year or date gets that of `near`, or the one that brings it close to it.
  [[nodiscard]] Instant parse(std::string_view text, std::optional<Instant> near) const;

 private:
  enum class Lack : uint8_t { kNothing, kYear, kDate };

  // A text that has been put the way Abseil takes it.
  struct Spelling {
    std::string format;
    std::string input;
    std::string zone;  // what stood for %Z
  };

  [[nodiscard]] std::optional<absl::Time> read(const std::string& format, const std::string& input,
                                               std::optional<Instant> near) const;
  [[nodiscard]] absl::Time on_day_of(absl::Time time_of_day, Instant near) const;
  [[nodiscard]] std::vector<Spelling> other_spellings(const std::string& input) const;
  [[noreturn]] void refuse(std::string_view text, const std::string& input,
                           std::optional<Instant> near) const;

  std::string given_format_;
  std::string format_;  // as Abseil takes it
  Lack lack_ = Lack::kNothing;
  int year_;
  absl::CivilDay date_;
  AssumedZone zone_;
  bool format_has_offset_ = false;
  bool format_names_zone_ = false;
};

}  // namespace skewmon::internal
