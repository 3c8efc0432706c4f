// What rules made of all the logs that one command has read.
#pragma once

#include <set>

#include "trace/line_hosts.h"

namespace skewmon::internal {

struct RuleCounts {
  struct Oddity {
    uint64_t lines = 0;
    std::string first;
  };
  struct Log {
    uint64_t lines = 0;
    bool has_event = false;
  };

  std::vector<uint64_t> matched;  // by rule
  uint64_t unmatched = 0;
  uint64_t broken_json = 0;           // lines
  std::optional<Instant> last_stamp;  // by any rule in any file; it tells the year of a line that has none
  std::map<std::string, Log> logs;    // by path
  std::map<std::string, Oddity> oddities;  // by the warning, which must not depend on the line
  std::set<std::string> fields_seen;       // of those that rules name
  FullNames full_names;

  // Counts a line towards a warning. `example` may be empty, for a warning about no line.
  void note(const std::string& warning, std::string_view example);
};

// The counts, then the warnings. They are fit to print.
std::vector<std::string> rule_count_lines(const std::vector<LogRule>& rules, const RuleCounts& counts);

}  // namespace skewmon::internal
