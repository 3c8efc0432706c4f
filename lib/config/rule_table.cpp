#include "config/rule_table.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "config/stamp_keys.h"

namespace skewmon::internal {
namespace {

ByRole<std::vector<std::string>> read_role_fields(const TomlTable& table) {
  ByRole<std::vector<std::string>> fields;
  const std::vector<std::string>& roles = role_names();
  for (const auto& [role, names] : table.entries("fields")) {
    const auto found = std::find(roles.begin(), roles.end(), role.value);
    if (found == roles.end())
      role.source.fail("a field cannot give " + quote(role.value) + suggest(role.value, roles));
    for (const Text& name : names) {
      if (name.value.empty()) name.source.fail(fmt::format("the field for `{}` has no name; add it", *found));
      fields.values[found - roles.begin()].push_back(name.value);
    }
  }
  return fields;
}

std::string read_rule_action(const TomlTable& table, std::string_view key, const std::string& host,
                             const Hosts& hosts) {
  if (!table.has(key)) return {};
  return table.text(key).as([&](const std::string& name) {
    std::ignore = hosts.resolve(host.empty() ? name : host + "/" + name);
    return name;
  });
}

void read_rule_actions(const TomlTable& table, const Hosts& hosts, LogRule::Spec& spec) {
  if (table.has("host"))
    spec.host = table.text("host").as([&](const auto& name) { return hosts[hosts.host_named(name)].name; });
  const bool has_ends = table.has("start") || table.has("end");
  if (has_ends) {
    table.forbid({"action"}, "beside `start` and `end`");
    table.require("start");
    table.require("end");
  }
  spec.action = read_rule_action(table, has_ends ? "start" : "action", spec.host, hosts);
  spec.end_action = read_rule_action(table, "end", spec.host, hosts);
}

}  // namespace

LogRule read_rule(const TomlTable& table, const Config& config) {
  table.allow(with_stamp_keys(
      {"name", "match", "fields", "where", "host", "action", "start", "end", "stamped", "duration_unit"}));
  LogRule::Spec spec;
  spec.source = table.source();
  if (table.has("match")) spec.match = table.text("match").value;
  spec.fields = read_role_fields(table);
  spec.where = table.conditions("where");
  read_rule_actions(table, *config.hosts, spec);
  spec.name = table.has("name") ? checked_name(table.text("name"), "a rule") : spec.action;
  if (spec.name.empty()) spec.name = fmt::format("line {}", spec.source.line);
  spec.time = read_stamp_style(table, config);
  spec.duration_unit = table.time_unit("duration_unit", spec.time.unit);
  spec.is_stamped_at_start = table.choice("stamped", {"end", "start"}) == 1;

  LogRule rule =
      Text{{}, table.source("match")}.as([&](const std::string&) { return LogRule(spec, *config.hosts); });
  if (!rule.has(Role::kDuration)) table.forbid({"stamped", "duration_unit"}, "in a rule with no duration");
  if (rule.only_tells_time() && spec.host.empty() && !rule.has(Role::kHost) &&
      config.host_names.files.empty()) {
    table.source("match").fail(
        "a rule needs an `action`, or a group or field for it; one that only tells the time needs a host, or "
        "hosts with `files`");
  }
  return rule;
}

std::shared_ptr<const Hosts> with_duration_strands(const Hosts& hosts, const std::vector<LogRule>& rules) {
  std::vector<Host> list;
  for (HostId id = 0; id < hosts.size(); ++id) {
    Host& host = list.emplace_back(hosts[id]);
    const auto may_time_it = [&](const LogRule& rule) {
      const LogRule::Spec& spec = rule.spec();
      return rule.has(Role::kDuration) && (spec.host.empty() || spec.host == host.name) &&
             (spec.action.empty() || hosts.find_action(id, spec.action));
    };
    host.clock.has_strands |= !host.clock.tie.ordered && std::any_of(rules.begin(), rules.end(), may_time_it);
  }
  return std::make_shared<const Hosts>(std::move(list));
}

}  // namespace skewmon::internal
