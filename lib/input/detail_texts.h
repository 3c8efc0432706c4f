// A line's `instance` and `skew`, as it spells them. Most hosts ignore these fields whatever they hold, so a
// parser only notes what is wrong with one, and that becomes an error when it is read.
#pragma once

#include "cluster/detail_rules.h"

namespace skewmon::internal {

struct DetailText {
  std::string_view text;  // empty when it is missing
  std::string_view flaw;  // what follows the field's name in a message
};

struct DetailTexts {
  DetailText instance;
  DetailText skew;

  // These throw InputError. A bare number counts `unit`s.
  [[nodiscard]] std::string_view read_instance() const;
  [[nodiscard]] std::optional<Duration> read_skew(Duration unit) const;
  [[nodiscard]] StampDetails read(const DetailRules& rules, Duration unit) const;
};

}  // namespace skewmon::internal
