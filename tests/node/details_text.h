#pragma once

#include "link/batch.h"
#include "time/time_text.h"

namespace skewmon::internal {

// "instance/skew" for each event.
inline std::vector<std::string> details_text(const v1::Batch& batch) {
  std::vector<std::string> lines;
  for_each_event(batch, [&](const BatchEvent& event) {
    const auto& [instance, skew, strand] = event.details;
    lines.push_back(std::string(instance) + "/" + (skew ? to_text(*skew) : ""));
  });
  return lines;
}

}  // namespace skewmon::internal
