#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

namespace skewmon::internal {

// One entry of a rule's `where`: the field, or attribute, must have one of these values.
struct Condition {
  std::string field;  // nested names are joined by dots
  std::vector<std::string> values;

  // A number or a truth value is compared as its text.
  [[nodiscard]] bool admits(std::string_view value) const {
    return std::find(values.begin(), values.end(), value) != values.end();
  }
};

}  // namespace skewmon::internal
