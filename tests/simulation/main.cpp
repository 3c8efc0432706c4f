// simulate [FIRST_SEED [COUNT]]
#include <absl/strings/numbers.h>
#include <fmt/core.h>

#include "simulation/simulation.h"

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape): a failure to print may end it
  using skewmon::internal::SimulationResult;
  uint64_t first = 0;
  uint64_t count = argc == 2 ? 1 : 300;
  if (argc > 3 || (argc > 1 && !absl::SimpleAtoi(argv[1], &first)) ||
      (argc > 2 && !absl::SimpleAtoi(argv[2], &count))) {
    fmt::print(stderr, "usage: simulate [FIRST_SEED [COUNT]]\n");
    return 2;
  }
  SimulationResult total;
  uint64_t failed = 0;
  for (uint64_t seed = first; seed < first + count; ++seed) {
    const SimulationResult result = skewmon::internal::simulate(seed);
    if (!result.failure.empty()) fmt::print("seed {} ({} hosts): {}\n", seed, result.hosts, result.failure);
    failed += result.failure.empty() ? 0 : 1;
    total.hosts = std::max(total.hosts, result.hosts);
    total.events += result.events;
    total.verdicts += result.verdicts;
    total.crashes += result.crashes;
    total.lost_messages += result.lost_messages;
  }
  fmt::print(
      "up to {} hosts, {} events, {} verdicts compared, {} crashes, {} messages lost\n{} passed, {} failed\n",
      total.hosts, total.events, total.verdicts, total.crashes, total.lost_messages, count - failed, failed);
  return failed == 0 && total.verdicts > 0 ? 0 : 1;
}
