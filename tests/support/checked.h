#pragma once

#include <string>
#include <vector>

#include "trace/trace_check.h"
#include "trace/trace_files.h"

namespace skewmon::internal {

// What `check` makes of some files.
struct Checked {
  using Files = std::vector<std::pair<std::string, std::string>>;  // path and text

  // One trace is called "trace", and further ones "trace2" and so on.
  Checked(const Config& config, const std::vector<std::string>& traces, CheckOptions options = {},
          const TraceOptions& reading = {}) {
    Files files;
    for (const std::string& trace : traces)
      files.emplace_back(files.empty() ? "trace" : "trace" + std::to_string(files.size() + 1), trace);
    run(config, files, options, reading);
  }
  static Checked of_files(const Config& config, const Files& files, CheckOptions options = {},
                          const TraceOptions& reading = {}) {
    Checked checked;
    checked.run(config, files, options, reading);
    return checked;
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
  std::string told;  // of the files, a line each
  bool has_ties = false;

 private:
  Checked() = default;

  void run(const Config& config, const Files& texts, CheckOptions options, const TraceOptions& reading) {
    std::vector<TraceInput> inputs;
    for (const auto& [path, text] : texts) inputs.push_back(TraceInput::of_text(path, text));
    TraceFiles files(std::move(inputs), {}, {&config, reading, options.sort_within});
    const RecordSources sources = files.take_sources(rules);
    TraceCheck check(config, options, [this](const Verdict& verdict) { verdicts.push_back(verdict); });
    check.run(sources);
    for (const std::string& line : files.report()) told += line + "\n";
    for (const std::string& warning : check.pass().warnings()) told += "warning: " + warning + "\n";
    has_ties = !check.tied_hosts().empty();
    if (check.monitor().properties().empty()) return;
    counts = check.monitor().properties()[0]->counts();
    open_keys = check.monitor().properties()[0]->open_keys();
  }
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
