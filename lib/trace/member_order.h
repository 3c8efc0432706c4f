// A pattern that spells out JSON names needs them in one order, and journald, for one, keeps none.
#pragma once

#include <vector>

#include "input/json_members.h"

namespace skewmon::internal {

class MemberOrder {
 public:
  explicit MemberOrder(const std::string& pattern);

  // The object with its members in the pattern's order, valid until the next call. Empty when it lacks one
  // of them, or has them in that order already.
  std::string_view rearranged(std::string_view object, JsonMembers& json);

 private:
  [[nodiscard]] bool is_out_of_order(std::string_view object) const;

  std::vector<std::string> names_;  // each in its quotes
  std::string rearranged_;
};

}  // namespace skewmon::internal
