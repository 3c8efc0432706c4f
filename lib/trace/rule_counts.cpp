#include "trace/rule_counts.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"

namespace skewmon::internal {
namespace {

// One that the rule needs to pick a line, and that no line had. Null when there is none.
const std::string* unseen_field(const LogRule::Spec& rule, const std::set<std::string>& seen) {
  const auto is_seen = [&](const std::string& name) { return seen.contains(name); };
  for (const Condition& condition : rule.where) {
    if (!is_seen(condition.field)) return &condition.field;
  }
  for (const Role role : {Role::kAction, Role::kMessage, Role::kDuration}) {
    const std::vector<std::string>& names = rule.fields[role];
    if (!names.empty() && std::none_of(names.begin(), names.end(), is_seen)) return names.data();
  }
  return nullptr;
}

}  // namespace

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
  for (size_t index = 0; index < counts.matched.size() && !counts.fields_seen.empty(); ++index) {
    const LogRule::Spec& rule = rules[index].spec();
    if (const std::string* field = unseen_field(rule, counts.fields_seen)) {
      lines.push_back(fmt::format("warning: rule {} needs the field {}, which no line had; check the name",
                                  quote(rule.name), quote(*field)));
    }
  }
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
