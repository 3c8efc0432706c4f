#pragma once

#include <string>
#include <vector>

#include "trace/trace_check.h"

namespace skewmon::internal {

// What `check` makes of some files.
struct Checked {
  Checked(const Config& config, const std::vector<std::string>& traces, CheckOptions options = {},
          const TraceOptions& reading = {}) {
    RecordSources files;
    files.reserve(traces.size());
    for (const std::string& trace : traces)
      files.push_back(
          std::make_unique<TraceReader>(LineReader::of_text("trace", trace), config, reading, rules));
    TraceCheck check(config, options, [this](const Verdict& verdict) { verdicts.push_back(verdict); });
    check.run(files);
    if (check.monitor().properties().empty()) return;
    counts = check.monitor().properties()[0]->counts();
    open_keys = check.monitor().properties()[0]->open_keys();
  }

  // "false@31 k:inconclusive@40", with dates in `unit`s.
  [[nodiscard]] std::string text(Duration unit = kMillisecond) const {
    std::string joined;
    for (const Verdict& verdict : verdicts) {
      joined += (joined.empty() ? "" : " ") + (verdict.key.empty() ? "" : verdict.key + ":") +
                std::string(name_of(verdict.kind)) + "@" + std::to_string(verdict.at.ns / unit.ns);
    }
    return joined;
  }

  std::vector<Verdict> verdicts;
  RuleCounts rules;
  PropertyCounts counts;  // of the first property, as is the next
  size_t open_keys = 0;
};

// Hosts `api` and `worker` with skews of 1ms, then the first lines of a property.
inline constexpr const char* kTwoHosts = R"(time_unit = "ms"
origin = 0
[[host]]
name = "api"
skew = "1ms"
actions = ["request", "cancel"]
[[host]]
name = "worker"
skew = "1ms"
actions = ["reply"]
[[property]]
name = "p"
)";

inline constexpr const char* kResponse = R"(pattern = "response"
trigger = "request"
response = "reply"
within = "30ms"
)";

inline Config two_hosts(const std::string& property) { return parse_config(kTwoHosts + property, "f.toml"); }

}  // namespace skewmon::internal
