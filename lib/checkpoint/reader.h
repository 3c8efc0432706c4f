// Turns a checkpoint into a sweep of the property as the file has it now. Everything here throws
// DamagedState.
#pragma once

#include "checkpoint/run_decoder.h"
#include "engine/sweep/sweep.h"

namespace skewmon::internal {

class CheckpointReader {
 public:
  // Null when the property no longer means what it did. Where the checkpoint mentions actions that `hosts`
  // no longer declare, the sweep's property has those too, so that their events still count.
  static std::unique_ptr<CheckpointReader> open(const stored::Checkpoint& header, const PropertyPtr& declared,
                                                const Hosts& hosts);
  CheckpointReader(const stored::Checkpoint& header, const PropertyPtr& property, Correspondence ids);

  void read_part(std::string_view bytes);
  // Its inputs that the checkpoint does not have are as new.
  std::unique_ptr<Sweep> finish();

 private:
  void read_queue(const stored::Part::Queue& queue);

  std::unique_ptr<Sweep> sweep_;
  RunDecoder decoder_;
  stored::Part part_;
  std::vector<RunDecoder::States> leading_;
  bool lacks_only_run_;
};

// The entry of a host among a checkpoint's inputs, or null.
const stored::Checkpoint::Input* find_input(const stored::Checkpoint& header, const std::string& host);

}  // namespace skewmon::internal
