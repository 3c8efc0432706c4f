// A cluster of real nodes, each with a real journal, in one process and on a simulated clock. One seed
// decides the file, its edits, the events and every fault.
#pragma once

#include <array>
#include <cstdint>
#include <string>

#include "simulation/cluster_file.h"

namespace skewmon::internal {

struct SimulationResult {
  std::string failure;  // empty when every daemon had the verdicts of `check`
  uint64_t hosts = 0;
  uint64_t events = 0;
  uint64_t verdicts = 0;
  uint64_t contradictions = 0;
  uint64_t crashes = 0;
  uint64_t lost_messages = 0;
  std::array<uint64_t, kEditNames.size()> edits{};  // by Edit
  uint64_t restarts = 0;                            // for an edit, as is the next
  uint64_t reloads = 0;
};

SimulationResult simulate(uint64_t seed);

}  // namespace skewmon::internal
