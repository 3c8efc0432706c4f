#pragma once

#include "checkpoint/reader.h"

namespace skewmon::internal {

// A checkpoint in memory.
struct StoredSweep {
  explicit StoredSweep(Sweep& sweep, size_t items_per_part = 4096);

  [[nodiscard]] size_t bytes() const;
  // Null when the property does not mean the same.
  [[nodiscard]] std::unique_ptr<Sweep> resume(const PropertyPtr& property, const Hosts& hosts) const;

  stored::Checkpoint header;
  std::vector<std::string> parts;
};

}  // namespace skewmon::internal
