#include "trace/log_parser.h"

#include "base/text.h"

namespace skewmon::internal {
namespace {

class RuleParser : public LogParser {
 public:
  RuleParser(std::vector<LogRule> rules, RuleCounts& counts) : rules_(std::move(rules)), counts_(counts) {
    counts_.matched.resize(rules_.size());
  }

  bool parse(std::string_view line, TraceLine& out) override {
    for (size_t index = 0; index < rules_.size(); ++index) {
      if (!rules_[index].apply(line, counts_.last_stamp, out, details_)) continue;
      counts_.last_stamp = out.stamp;
      ++counts_.matched[index];
      return true;
    }
    counts_.unmatched += trimmed(line).empty() ? 0 : 1;
    return false;
  }

 private:
  std::vector<LogRule> rules_;
  RuleCounts& counts_;
  DetailTexts details_;
};

}  // namespace

std::unique_ptr<LogParser> log_parser(const Config& config, const LogOptions& options, RuleCounts& counts) {
  std::vector<LogRule> rules;
  rules.reserve(config.rules.size());
  for (const LogRule& rule : config.rules) rules.push_back(rule.with_default_zone(options.time_zone));
  return std::make_unique<RuleParser>(std::move(rules), counts);
}

std::vector<std::string> rule_count_lines(const std::vector<LogRule>& rules, const RuleCounts& counts) {
  std::vector<std::string> lines;
  for (size_t index = 0; index < counts.matched.size(); ++index) {
    lines.push_back("rule " + quote(rules[index].spec().name) + " matched " +
                    count_of(counts.matched[index], "line"));
  }
  lines.push_back(count_of(counts.unmatched, "line") + " matched no rule");
  return lines;
}

}  // namespace skewmon::internal
