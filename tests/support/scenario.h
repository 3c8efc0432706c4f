// Random hosts, automata and traces, and a way to run them through the monitor.
#pragma once

#include <string>
#include <tuple>
#include <vector>

#include "engine/sweep/monitor.h"
#include "support/random.h"

namespace skewmon::internal {

struct Stamped {
  ActionId action = 0;
  Instant stamp;
  std::string key;
  Instant true_date;  // where the trace was made from real dates
};

struct Scenario {
  std::shared_ptr<const Hosts> hosts;
  PropertyPtr property;
  std::vector<Stamped> events;  // each host's in order
  Instant origin;
  Instant end;  // every host's last watermark
};

// Skews, constants and stamps are multiples of `unit`.
std::shared_ptr<const Hosts> random_hosts(Random& random, Duration unit);
Automaton random_automaton(Random& random, const Hosts& hosts, Duration unit);
// Draws real dates first, then stamps within the skews. In the order of the real dates.
std::vector<Stamped> random_events(Random& random, const Hosts& hosts, Duration unit, size_t count,
                                   int64_t longest_gap, size_t keys = 0);
// `shape` sets what the automaton leaves open. Draws again while the property is refused.
Scenario random_scenario(Random& random, Duration unit, size_t events, int64_t longest_gap,
                         const PropertySpec& shape = {});

// All events first, then all watermarks.
std::vector<Verdict> run_scenario(const Scenario& scenario);

using Brief = std::tuple<std::string, std::string_view, int64_t>;  // key, verdict, date
std::vector<Brief> briefly(const std::vector<Verdict>& verdicts);

}  // namespace skewmon::internal
