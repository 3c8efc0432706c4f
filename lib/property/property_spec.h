// A property as its author wrote it.
#pragma once

#include <string>
#include <vector>

#include "property/automaton.h"

namespace skewmon::internal {

struct Cause {
  Label cause;
  Label effect;
};

// Bit i stands for PropertySpec::causes[i].
using CauseSet = uint32_t;

struct PropertySpec {
  static constexpr uint64_t kDefaultMaxKeys = 10'000'000;
  static constexpr uint32_t kDefaultMaxStates = 100'000;

  std::string name;
  Source source;

  // What it means.
  Automaton automaton;
  bool per_key = false;
  bool rearm = false;
  std::vector<Cause> causes;
  std::vector<std::string> expected_keys;  // sorted

  // Waiting, limits and placement, which its runs outlive.
  Duration lookahead;
  uint64_t max_keys = kDefaultMaxKeys;
  uint32_t max_states = kDefaultMaxStates;
  std::vector<HostId> monitors;  // sorted; empty when every daemon monitors it
  bool split = false;            // each of `monitors` takes a share of the keys

  // Its runs were made under a file that said more of the clocks, and hold what came of that.
  bool stays_sharp = false;

  // Tests turn these shortcuts off, to compare.
  bool plain_episodes = true;
  bool shared_lanes = true;

  [[nodiscard]] bool is_monitored_by(HostId host) const;
  // The same text read against other hosts, with no placement. Throws InputError.
  [[nodiscard]] PropertySpec for_hosts(const Hosts& hosts) const;
};

}  // namespace skewmon::internal
