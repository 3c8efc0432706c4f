// The strands of the events that are held, by which a repeat of a span is known. A repeat has the same
// stamps, so each slice of time has a set of its own. Those in use then fit the cache, and old ones go whole.
#pragma once

#include <absl/container/flat_hash_set.h>

#include <map>

#include "cluster/clock_model.h"

namespace skewmon::internal {

class HeldStrands {
 public:
  void add(Strand strand, Instant stamp) {
    if (strand != kNoStrand) slices_[slice_of(stamp)].insert(strand);
  }
  // It may still be true for a moment after forget_through().
  [[nodiscard]] bool has(Strand strand, Instant stamp) const {
    const auto slice = slices_.find(slice_of(stamp));
    return slice != slices_.end() && slice->second.contains(strand);
  }
  void forget_through(Instant stamp) { slices_.erase(slices_.begin(), slices_.lower_bound(slice_of(stamp))); }

 private:
  // About 34 ms.
  static int64_t slice_of(Instant stamp) { return stamp.ns >> 25; }

  std::map<int64_t, absl::flat_hash_set<Strand>> slices_;
};

}  // namespace skewmon::internal
