#include "trace/rule_counts.h"

#include <fmt/core.h>

#include "base/text.h"

namespace skewmon::internal {

void RuleCounts::note(const std::string& warning, std::string_view example) {
  Oddity& oddity = oddities[warning];
  if (!example.empty() && oddity.lines++ == 0) oddity.first = quote(example);
}

std::vector<std::string> rule_count_lines(const std::vector<LogRule>& rules, const RuleCounts& counts) {
  std::vector<std::string> lines;
  for (size_t index = 0; index < counts.matched.size(); ++index) {
    lines.push_back("rule " + quote(rules[index].spec().name) + " matched " +
                    count_of(counts.matched[index], "line"));
  }
  lines.push_back(count_of(counts.unmatched, "line") + " matched no rule");
  for (const auto& [path, log] : counts.logs) {
    if (path.empty() || log.lines == 0 || log.has_event) continue;
    lines.push_back(fmt::format("warning: {}: no rule found an event in its {}; compare the rules with it",
                                printable(path), count_of(log.lines, "line")));
  }
  for (const auto& [warning, oddity] : counts.oddities) {
    lines.push_back("warning: " + printable(warning));
    if (oddity.lines > 0)
      lines.back() += fmt::format(" ({}, such as {})", count_of(oddity.lines, "line"), oddity.first);
  }
  return lines;
}

}  // namespace skewmon::internal
