// How a daemon takes up a property: where its checkpoint left off, under the file as it is now, or else anew.
#pragma once

#include "node/judge/caveats.h"
#include "node/judge/checkpoint_store.h"

namespace skewmon::internal {

struct OpenedSweep {
  std::unique_ptr<Sweep> sweep;
  std::vector<uint64_t> rows;  // by input, the last of its host's stream that it has taken in
  Absences absences;
  bool is_as_stored = false;  // else it needs a checkpoint before anything rests on it
};

// In these, `now` is empty under --replay.
// Empty when there is no checkpoint, or the property no longer means what it did.
std::optional<OpenedSweep> resume_sweep(const JudgeContext& context, const PropertyPtr& property,
                                        CheckpointStore& store);
// At the origin if all its events are still to be had, and otherwise from now on, with a notice.
OpenedSweep begin_sweep(const JudgeContext& context, const PropertyPtr& property, std::optional<Instant> now);
// Gives a settled sweep the keys that the file gives this daemon. Returns false when it had those.
bool follow_share(const JudgeContext& context, const Property& property, Sweep& sweep,
                  std::optional<Instant> now);

}  // namespace skewmon::internal
