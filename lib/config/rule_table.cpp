#include "config/rule_table.h"

#include <fmt/core.h>

#include "config/stamp_keys.h"

namespace skewmon::internal {

LogRule read_rule(const TomlTable& table, const Config& config) {
  table.allow(with_stamp_keys({"name", "match", "host", "action"}));
  LogRule::Spec spec;
  spec.source = table.source();
  spec.match = table.text("match").value;
  const auto value_of = [&](std::string_view key) { return table.optional_text(key).value_or(Text{}).value; };
  spec.host = value_of("host");
  spec.action = value_of("action");
  spec.name = table.has("name") ? checked_name(table.text("name"), "a rule") : spec.action;
  if (spec.name.empty()) spec.name = fmt::format("line {}", spec.source.line);
  if (table.has("host"))
    std::ignore = table.text("host").as([&](const auto& name) { return config.hosts->host_named(name); });
  if (table.has("action")) {
    std::ignore = table.text("action").as([&](const std::string& name) {
      return config.hosts->resolve(spec.host.empty() ? name : spec.host + "/" + name);
    });
  }
  spec.time = read_stamp_style(table, config);
  return Text{{}, table.source("match")}.as([&](const std::string&) { return LogRule(spec, *config.hosts); });
}

}  // namespace skewmon::internal
