// simulate [FIRST_SEED [COUNT]]
#include <absl/strings/numbers.h>
#include <fmt/core.h>

#include <algorithm>

#include "simulation/simulation.h"

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape): a failure to print may end it
  using skewmon::internal::kEditNames;
  using skewmon::internal::SimulationResult;
  constexpr uint64_t kSeedsForEveryEdit = 100;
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
    if (!result.failure.empty()) fmt::print("seed {}: {}\n", seed, result.failure);
    failed += result.failure.empty() ? 0 : 1;
    total.hosts = std::max(total.hosts, result.hosts);
    total.events += result.events;
    total.verdicts += result.verdicts;
    total.contradictions += result.contradictions;
    total.crashes += result.crashes;
    total.lost_messages += result.lost_messages;
    for (size_t edit = 0; edit < kEditNames.size(); ++edit) total.edits[edit] += result.edits[edit];
    total.restarts += result.restarts;
    total.reloads += result.reloads;
  }
  fmt::print("edits:");
  for (size_t edit = 0; edit < kEditNames.size(); ++edit)
    fmt::print(" {} {},", total.edits[edit], kEditNames[edit]);
  fmt::print(" by {} restarts and {} reloads\n", total.restarts, total.reloads);
  const bool lacks_edits = count >= kSeedsForEveryEdit &&
                           (total.reloads == 0 || std::count(total.edits.begin(), total.edits.end(), 0) > 0);
  if (lacks_edits) fmt::print("some kind of edit was never made\n");
  const bool lacks_lies = count >= kSeedsForEveryEdit && total.contradictions == 0;
  if (lacks_lies) fmt::print("no stamp was ever found to lie\n");
  fmt::print(
      "up to {} hosts, {} events, {} verdicts and {} contradictions compared, {} crashes, {} messages "
      "lost\n{} passed, {} failed\n",
      total.hosts, total.events, total.verdicts, total.contradictions, total.crashes, total.lost_messages,
      count - failed, failed);
  return failed == 0 && total.verdicts > 0 && !lacks_edits && !lacks_lies ? 0 : 1;
}
