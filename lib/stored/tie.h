// A Tie in any message that has the fields `drift_ppb`, `jitter_ns` and `unordered`.
#pragma once

#include "cluster/clock_model.h"

namespace skewmon::internal {

template <typename Message>
void encode_tie(const Tie& tie, Message& out) {
  if (tie.drift) out.set_drift_ppb(tie.drift->parts_per_billion);
  out.set_jitter_ns(tie.jitter.ns);
  out.set_unordered(!tie.ordered);
}

// Empty when a value is out of range.
template <typename Message>
std::optional<Tie> decode_tie(const Message& stored) {
  Tie tie{std::nullopt, {stored.jitter_ns()}, !stored.unordered()};
  if (tie.jitter < Duration{} || tie.jitter > kLongestDuration || stored.drift_ppb() > Drift::kMost)
    return std::nullopt;
  if (stored.has_drift_ppb()) tie.drift = {static_cast<int64_t>(stored.drift_ppb())};
  return tie;
}

}  // namespace skewmon::internal
