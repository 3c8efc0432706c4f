#include "config/span_table.h"

#include <fmt/core.h>

#include "base/text.h"

namespace skewmon::internal {
namespace {

std::vector<std::string> read_values(const TomlTable& table, std::string_view key) {
  std::vector<std::string> values;
  for (const Text& text : table.alternatives(key)) values.push_back(text.value);
  return values;
}

// Positions among `words`, of which those before `first` cannot be asked for.
std::vector<int> read_words(const TomlTable& table, std::string_view key,
                            const std::vector<std::string>& words, int first) {
  const std::vector<std::string> offered(words.begin() + first, words.end());
  std::vector<int> positions;
  for (const Text& word : table.alternatives(key)) {
    const auto found = std::find(offered.begin(), offered.end(), word.value);
    if (found == offered.end())
      word.source.fail(fmt::format("unknown {} {}{}", key, quote(word.value), suggest(word.value, offered)));
    positions.push_back(first + static_cast<int>(found - offered.begin()));
  }
  return positions;
}

// Settles the rule's host. Without `host`, that is the one that declares all its actions.
HostId host_of(const TomlTable& table, const std::vector<Text>& actions, const Hosts& hosts) {
  if (table.has("host"))
    return table.text("host").as([&](const auto& name) { return hosts.host_named(name); });
  std::vector<HostId> shared;
  for (const Text& action : actions) {
    std::vector<HostId> owners;
    for (const ActionId id : action.as([&](const auto& label) { return hosts.resolve(label); }))
      owners.push_back(hosts.owner(id));
    if (!shared.empty()) {
      std::erase_if(owners,
                    [&](HostId host) { return !std::binary_search(shared.begin(), shared.end(), host); });
    }
    if (owners.empty()) {
      action.source.fail(
          fmt::format("no host declares both {} and {}, but one clock stamps all of a span; "
                      "write a rule for each host",
                      quote(actions.front().value), quote(action.value)));
    }
    shared = std::move(owners);
  }
  if (shared.size() > 1) {
    table.source().fail(fmt::format("several hosts declare {}; add one to the rule, as in host = {}",
                                    quote(actions.front().value), quote(hosts[shared.front()].name)));
  }
  return shared.front();
}

void read_actions(const TomlTable& table, const Hosts& hosts, SpanRule& rule) {
  const auto events = table.entries("events");
  std::vector<Text> actions;
  for (const char* end : {"start", "end"}) {
    if (table.has(end)) actions.push_back(table.text(end));
  }
  for (const auto& [name, values] : events) actions.insert(actions.end(), values.begin(), values.end());
  if (actions.empty()) table.source().fail("[[span]] makes no event; give it `start`, `end` or `events`");
  rule.host = host_of(table, actions, hosts);
  const auto action_of = [&](const Text& action) {
    return action.as([&](std::string_view label) {
      const std::string prefix = hosts[rule.host].name + "/";
      return hosts.action_named(rule.host, label.substr(label.starts_with(prefix) ? prefix.size() : 0));
    });
  };
  if (table.has("start")) rule.start = action_of(table.text("start"));
  if (table.has("end")) rule.end = action_of(table.text("end"));
  for (const auto& [name, values] : events) {
    for (const Text& action : values) rule.events.emplace_back(name.value, action_of(action));
  }
}

void read_key(const TomlTable& table, SpanRule& rule) {
  static const std::vector<std::string> kIds{"trace_id", "span_id", "parent_id"};
  const std::optional<Text> key = table.optional_text("key");
  if (!key) return;
  if (key->value.empty()) key->source.fail("`key` is empty; name an id or an attribute");
  rule.key = static_cast<SpanRule::Key>(std::find(kIds.begin(), kIds.end(), key->value) - kIds.begin());
  if (rule.key == SpanRule::Key::kAttribute) rule.key_attribute = key->value;
}

}  // namespace

SpanRule read_span_rule(const TomlTable& table, const Hosts& hosts) {
  table.allow({"service", "name", "kind", "status", "where", "start", "end", "events", "key", "host"});
  SpanRule rule;
  rule.source = table.source();
  rule.services = read_values(table, "service");
  rule.names = read_values(table, "name");
  rule.kinds = read_words(table, "kind", span_kinds(), 1);
  rule.statuses = read_words(table, "status", span_statuses(), 0);
  rule.where = table.conditions("where");
  read_actions(table, hosts, rule);
  read_key(table, rule);
  return rule;
}

std::shared_ptr<const Hosts> with_span_strands(const Hosts& hosts, const std::vector<SpanRule>& rules) {
  std::vector<Host> list;
  list.reserve(hosts.size());
  for (HostId host = 0; host < hosts.size(); ++host) list.push_back(hosts[host]);
  for (const SpanRule& rule : rules) list[rule.host].clock.has_strands = true;
  return std::make_shared<const Hosts>(std::move(list));
}

}  // namespace skewmon::internal
