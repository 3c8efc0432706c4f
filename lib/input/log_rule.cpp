#include "input/log_rule.h"

#include <absl/container/inlined_vector.h>
#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"

namespace skewmon::internal {

const std::vector<std::string>& role_names() {
  static const std::vector<std::string> kNames{"time",     "date", "action",   "key",    "host",
                                               "instance", "skew", "duration", "message"};
  return kNames;
}

LogRule::LogRule(Spec spec, const Hosts& hosts) : spec_(std::move(spec)) {
  if (spec_.match) {
    pattern_.emplace(*spec_.match);
    assign_groups();
  }
  check_roles();
  settle_host(hosts);
}

void LogRule::assign_groups() {
  const std::vector<std::string> offered(role_names().begin(), role_names().end() - 1);
  for (const auto& [group, name] : pattern_->group_names()) {
    const auto found = std::find(offered.begin(), offered.end(), name);
    if (found == offered.end()) throw InputError("unknown group " + quote(name) + suggest(name, offered));
    const auto role = static_cast<Role>(found - offered.begin());
    if (captures(role)) throw InputError("`match` has two groups named " + quote(name) + "; write two rules");
    if (has(role))
      throw InputError("the rule has both a group and a field for " + quote(name) + "; remove one");
    groups_[role] = group;
    group_count_ = std::max<size_t>(group_count_, group + 1);
  }
}

void LogRule::check_roles() const {
  const auto refuse_if = [](bool is_flawed, const char* message) {
    if (is_flawed) throw InputError(message);
  };
  refuse_if(!pattern_ && !names_fields(), "a rule needs `match`, `fields` or `where`, to pick its lines");
  refuse_if(!pattern_ && has(Role::kMessage), "`message` names the field that `match` reads; add a `match`");
  refuse_if(has(Role::kDate) && !has(Role::kTime), "the rule has a date but no time; add the time of day");
  refuse_if(!spec_.action.empty() && has(Role::kAction),
            "the rule has both `action` and a group or field for it; remove one");
  refuse_if(!spec_.host.empty() && has(Role::kHost),
            "the rule has both `host` and a group or field for it; remove one");
  refuse_if(!spec_.end_action.empty() && !has(Role::kDuration),
            "`start` and `end` need a duration; add a group (?P<duration>...), or name its field");
  if (!only_tells_time()) return;
  refuse_if(has(Role::kKey) || has(Role::kDuration),
            "a rule needs an `action`, or a group or field for it; one that only tells the time has no key "
            "and no duration");
  refuse_if(has(Role::kInstance) || has(Role::kSkew),
            "a rule that only tells the time has no instance or skew; remove the group, or add an `action`");
}

void LogRule::settle_host(const Hosts& hosts) {
  if (has(Role::kHost)) return;
  for (std::string* label : {&spec_.action, &spec_.end_action}) {
    if (label->empty()) continue;
    const std::vector<ActionId> actions = hosts.resolve(*label);
    if (actions.size() > 1) continue;
    if (spec_.host.empty()) spec_.host = hosts[hosts.owner(actions[0])].name;
    if (spec_.host == hosts[hosts.owner(actions[0])].name) *label = hosts.action_name(actions[0]);
  }
  if (spec_.host.empty() || spec_.end_action.empty()) return;
  const HostId host = hosts.host_named(spec_.host);
  if (!hosts.find_action(host, spec_.action) || !hosts.find_action(host, spec_.end_action)) {
    throw InputError(
        fmt::format("one clock stamps both ends of a line, so host {} must declare both {} and {}",
                    quote(spec_.host), quote(spec_.action), quote(spec_.end_action)));
  }
}

bool LogRule::names_fields() const {
  return !spec_.where.empty() || std::any_of(spec_.fields.values.begin(), spec_.fields.values.end(),
                                             [](const auto& names) { return !names.empty(); });
}

bool LogRule::capture(std::string_view text, ByRole<std::string_view>& texts) const {
  if (!pattern_) return true;
  absl::InlinedVector<std::string_view, 8> groups(group_count_);
  if (!pattern_->match(text, {groups.data(), groups.size()})) return false;
  for (size_t role = 0; role < kRoleCount; ++role) {
    if (groups_.values[role] != 0) texts.values[role] = groups[groups_.values[role]];
  }
  return true;
}

}  // namespace skewmon::internal
