// What a run of a property can forget, and when. That decides when a key is at rest, and which verdicts a
// missing event can have changed.
#pragma once

#include <optional>
#include <vector>

#include "analysis/verdict_sets.h"
#include "property/property_spec.h"

namespace skewmon::internal {

class Memory {
 public:
  Memory(const PropertySpec& spec, const Machine& machine, const std::vector<VerdictSets>& sets);

  // True when the location behaves like the initial one once its live clocks are above their ceilings.
  [[nodiscard]] bool expires(LocationId location) const { return expires_[location]; }
  [[nodiscard]] Duration longest_bound() const { return longest_bound_; }
  // No event before this date can have changed a verdict at `at`, of a run that was last in its initial
  // location at `since`. Empty when any can.
  [[nodiscard]] std::optional<Instant> horizon(Instant since, Instant at, Duration largest_skew) const;

 private:
  [[nodiscard]] bool is_bounded(const Machine& machine, LocationId initial) const;

  std::vector<bool> expires_;
  Duration longest_bound_;
  bool looks_back_from_episode_;
  bool looks_back_from_verdict_;
};

}  // namespace skewmon::internal
