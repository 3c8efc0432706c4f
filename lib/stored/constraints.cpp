#include "stored/constraints.h"

#include "base/bytes.h"

namespace skewmon::internal {

void encode(const Constraint& constraint, stored::Constraints& out) {
  if (constraint.bound.is_none() || constraint.left == constraint.right) return;
  out.add_left(constraint.left);
  out.add_right(constraint.right);
  out.add_bound_ns(constraint.bound.value());
  out.add_strict(constraint.bound.is_strict());
}

void encode(const Guard& guard, stored::Constraints& out) {
  for (const Constraint& constraint : guard) encode(constraint, out);
}

void encode(const Zone& zone, stored::Constraints& out) {
  for (ClockId left = 0; left < zone.size(); ++left) {
    for (ClockId right = 0; right < zone.size(); ++right)
      encode(Constraint{left, right, zone.bound(left, right)}, out);
  }
}

Guard decode(const stored::Constraints& constraints, ClockId zone_size) {
  const int count = constraints.left_size();
  if (constraints.right_size() != count || constraints.bound_ns_size() != count ||
      constraints.strict_size() != count)
    throw DamagedState();
  Guard guard;
  guard.reserve(count);
  for (int index = 0; index < count; ++index) {
    const int64_t value = constraints.bound_ns(index);
    if (value < INT64_MIN / 2 || value >= INT64_MAX / 2) throw DamagedState();
    guard.push_back({checked_index(constraints.left(index), zone_size),
                     checked_index(constraints.right(index), zone_size),
                     constraints.strict(index) ? Bound::below(value) : Bound::at_most(value)});
  }
  return guard;
}

}  // namespace skewmon::internal
