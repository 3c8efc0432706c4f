// A cluster of real nodes, each with a real journal, in one process and on a simulated clock. One seed
// decides the file, the events and every fault.
#pragma once

#include <cstdint>
#include <string>

namespace skewmon::internal {

struct SimulationResult {
  std::string failure;  // empty when every daemon had the verdicts of `check`
  uint64_t hosts = 0;
  uint64_t events = 0;
  uint64_t verdicts = 0;
  uint64_t crashes = 0;
  uint64_t lost_messages = 0;
};

SimulationResult simulate(uint64_t seed);

}  // namespace skewmon::internal
