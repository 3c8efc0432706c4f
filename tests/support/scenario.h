// Random hosts, automata and traces, and a way to run them through the monitor.
#pragma once

#include <set>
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
  size_t rank = 0;    // in the real order, where that is not the order of the record
  // These count only on a host that asks for them.
  std::string instance;
  std::optional<Duration> skew;
  Strand strand = kNoStrand;

  [[nodiscard]] StampDetails details(const ClockModel& clock) const {
    return {clock.pool ? std::string_view(instance) : "", clock.has_own_skews() ? skew : std::nullopt,
            clock.has_strands ? strand : kNoStrand};
  }
  bool operator==(const Stamped&) const = default;
};

struct Scenario {
  std::shared_ptr<const Hosts> hosts;
  PropertyPtr property;
  std::vector<Stamped> events;  // each host's in order
  Instant origin;
  Instant end;  // every host's last watermark

  [[nodiscard]] const Host& host_of(const Stamped& event) const {
    return (*hosts)[hosts->owner(event.action)];
  }
  [[nodiscard]] Instant frontier() const {
    return end - property->largest_skew() - property->spec().lookahead;
  }
};

struct Judged {
  std::vector<Verdict> verdicts;
  PropertyCounts counts;
  std::vector<Contradiction> contradictions;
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

std::vector<Host> list_of(const Hosts& hosts);
// Sorted.
std::vector<ActionId> alphabet_of(const Automaton& automaton);
// Those that have a run. The only run has the empty key.
std::set<std::string> keys_of(const Scenario& scenario);
// Those of the alphabet and, for a property that is per key, of the key.
std::vector<Stamped> events_of_run(const Scenario& scenario, const std::string& key);

// All events first, then all watermarks.
Judged judge_scenario(const Scenario& scenario);
inline std::vector<Verdict> run_scenario(const Scenario& scenario) {
  return judge_scenario(scenario).verdicts;
}

using Brief = std::tuple<std::string, std::string_view, int64_t>;  // key, verdict, date
std::vector<Brief> briefly(const std::vector<Verdict>& verdicts);

}  // namespace skewmon::internal
