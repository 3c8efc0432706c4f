#pragma once

#include <absl/strings/str_join.h>

#include "time/time_text.h"
#include "trace/trace_reader.h"

namespace skewmon::internal {

// The records that a reader makes of one file.
struct ReadLog {
  ReadLog(const std::string& toml, const std::string& text, const std::string& path = "in.log")
      : config(parse_config(toml, "f.toml")) {
    TraceReader reader(LineReader::of_text(path, text), config, {}, counts);
    std::vector<std::string> all;
    for (Record record; reader.next(record);) {
      std::string& shown =
          all.emplace_back(record.action == Record::kHeartbeat ? (*config.hosts)[record.host].name
                                                               : config.hosts->label(record.action));
      if (!record.key.empty()) shown.append(":").append(record.key);
      if (!record.details.instance.empty()) shown.append("#").append(record.details.instance);
      shown += "@" + to_text(record.stamp - Instant{});
    }
    records = absl::StrJoin(all, " ");
    for (const std::string& line : rule_count_lines(config.rules, counts)) {
      if (line.starts_with("warning: ")) warnings += line + "\n";
    }
  }

  Config config;
  RuleCounts counts;
  std::string records;  // "action:key#instance@2s", and "host@2s" for a heartbeat
  std::string warnings;
};

// The host `api`, then the first line of a rule.
inline const std::string kApiRule = R"(time_zone = "UTC"
[[host]]
name = "api"
skew = "1ms"
actions = ["start", "done"]
[[rule]]
)";

}  // namespace skewmon::internal
