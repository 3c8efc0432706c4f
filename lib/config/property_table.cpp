#include "config/property_table.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "base/limits.h"
#include "base/text.h"
#include "config/uppaal.h"
#include "property/patterns.h"

namespace skewmon::internal {
namespace {

using Keys = std::vector<std::string>;

const Keys& common_keys() {
  static const Keys kKeys{"name",          "alphabet", "per_key",    "rearm",    "causes", "lookahead",
                          "expected_keys", "max_keys", "max_states", "monitors", "split"};
  return kKeys;
}
const Keys& automaton_keys() {
  static const Keys kKeys{"clocks", "initial", "accepting", "edges", "acceptance", "future", "otherwise"};
  return kKeys;
}
const Keys& pattern_keys() {
  static const Keys kKeys{"trigger", "response", "forbidden", "action",  "steps",
                          "acquire", "release",  "within",    "at_least"};
  return kKeys;
}

Keys joined(std::initializer_list<Keys> lists) {
  Keys all;
  for (const Keys& list : lists) all.insert(all.end(), list.begin(), list.end());
  return all;
}

Label label_of(const Text& text, const Hosts& hosts) {
  return text.as([&](const std::string& name) { return Label::resolve(name, hosts); });
}

LocationId location_of(const Text& text, Automaton& automaton) {
  const std::string name = checked_name(text, "a location");
  return text.as([&](const std::string&) { return automaton.location(name); });
}

void read_edge(const TomlTable& table, const Hosts& hosts, Automaton& automaton) {
  table.allow({"from", "to", "on", "when", "reset", "after"});
  const LocationId from = location_of(table.text("from"), automaton);
  const LocationId to = location_of(table.text("to"), automaton);
  const auto guard_of = [&](const std::string& text) { return parse_guard(text, automaton); };
  if (table.has("after")) {
    table.forbid({"on", "when", "reset"}, "on a deadline, which `after` makes this edge");
    const Guard after = table.text("after").as(guard_of);
    if (after.size() != 1 || after[0].left != 0) {
      table.source("after").fail(
          R"(a deadline is one lower bound on one clock, as in "x > 30ms" or "x >= 30ms")");
    }
    automaton.deadlines.push_back({from, after[0], to, table.source()});
    return;
  }
  if (!table.has("on")) table.source().fail("an edge needs `on` with an action, or `after` with a deadline");
  Edge edge{from, label_of(table.text("on"), hosts), {}, 0, to, table.source()};
  if (table.has("when")) edge.when = table.text("when").as(guard_of);
  for (const Text& clock : table.texts("reset")) {
    edge.reset |= only(clock.as([&](const std::string& name) { return automaton.clock_named(name); }));
  }
  automaton.edges.push_back(std::move(edge));
}

Automaton read_automaton(const TomlTable& table, const Hosts& hosts) {
  table.forbid(pattern_keys(), "without `pattern`");
  table.forbid({"template"}, "without `uppaal`");
  if (!table.has("edges"))
    table.source().fail("a property needs `pattern`, or `edges` and `initial`, or `uppaal`");
  Automaton automaton;
  for (const Text& clock : table.texts("clocks")) {
    std::ignore = clock.as([&](const std::string& name) { return automaton.add_clock(name); });
  }
  automaton.initial = location_of(table.text("initial"), automaton);
  for (const TomlTable& edge : table.tables("edges", "an edge")) read_edge(edge, hosts, automaton);
  for (const Text& name : table.texts("accepting")) {
    if (name.value == "violated")
      name.source.fail(R"("violated" is built in and never accepts; remove it here)");
    if (name.value != "*") automaton.locations[location_of(name, automaton)].accepting = true;
  }
  for (const Text& name : table.texts("accepting")) {
    if (name.value == "*") automaton.accept_all();
  }
  automaton.acceptance = static_cast<Acceptance>(table.choice("acceptance", {"stay", "recur"}));
  automaton.future = static_cast<Future>(table.choice("future", {"any", "live"}));
  automaton.otherwise = static_cast<Otherwise>(table.choice("otherwise", {"stay", "violated"}));
  return automaton;
}

Automaton read_pattern(const TomlTable& table, const Hosts& hosts, bool clocks_run_from_start) {
  static const Keys kNames{"response",   "precedence", "absence",         "recurrence",
                           "separation", "sequence",   "mutual_exclusion"};
  const std::string& name = kNames[table.choice("pattern", kNames)];
  table.forbid(joined({automaton_keys(), {"uppaal", "template"}}), "beside `pattern`");
  Keys unused = pattern_keys();
  const auto use = [&](const char* key) {
    std::erase(unused, key);
    return key;
  };
  const auto label = [&](const char* key) { return label_of(table.text(use(key)), hosts); };
  const auto duration = [&](const char* key) { return table.duration(use(key)); };
  const auto optional_duration = [&](const char* key) { return table.optional_duration(use(key)); };
  const auto build = [&](auto pattern, const auto&... arguments) {
    table.forbid(unused, "in the pattern " + quote(name));
    return table.text("pattern").as([&](const std::string&) { return pattern(arguments...); });
  };
  if (name == "response") {
    return build(patterns::response, label("trigger"), label("response"), duration("within"),
                 optional_duration("at_least"));
  }
  if (name == "precedence")
    return build(patterns::precedence, label("trigger"), label("response"), duration("within"));
  if (name == "absence")
    return build(patterns::absence, label("trigger"), label("forbidden"), optional_duration("within"));
  if (name == "recurrence")
    return build(patterns::recurrence, label("action"), duration("within"), clocks_run_from_start);
  if (name == "separation") return build(patterns::separation, label("action"), duration("at_least"));
  if (name == "mutual_exclusion")
    return build(patterns::mutual_exclusion, label("acquire"), label("release"), hosts);
  table.require("steps");
  std::vector<Label> steps;
  for (const Text& step : table.texts(use("steps"))) steps.push_back(label_of(step, hosts));
  return build(patterns::sequence, steps, duration("within"));
}

Automaton read_template(const TomlTable& table, const Config& config) {
  table.forbid(joined({automaton_keys(), pattern_keys()}), "beside `uppaal`");
  const std::string path = std::filesystem::path(config.path).parent_path() / table.text("uppaal").value;
  const std::string name = table.text("template").value;
  return table.text("uppaal").as(
      [&](const std::string&) { return load_uppaal(path, name, *config.hosts, config.time_unit); });
}

void read_keys_and_rounds(const TomlTable& table, PropertySpec& spec) {
  spec.per_key = table.flag("per_key", false);
  spec.rearm = table.flag("rearm", spec.per_key);
  if (!spec.per_key) table.forbid({"expected_keys", "max_keys", "split"}, "without per_key = true");
  std::set<std::string> keys;
  for (const Text& key : table.texts("expected_keys")) {
    if (key.value.empty() || key.value.size() > kLongestKey)
      key.source.fail(fmt::format("a key has 1 to {} bytes", kLongestKey));
    keys.insert(key.value);
  }
  spec.expected_keys.assign(keys.begin(), keys.end());
  spec.max_keys = table.count("max_keys", std::max<size_t>(1, keys.size()), UINT32_MAX - 1, spec.max_keys);
  spec.max_states = static_cast<uint32_t>(table.count("max_states", 16, 100'000'000, spec.max_states));
}

}  // namespace

std::vector<HostId> read_host_list(const TomlTable& table, std::string_view key, const Hosts& hosts) {
  std::set<HostId> found;
  for (const Text& name : table.texts(key)) {
    for (HostId host = 0; name.value == "*" && host < hosts.size(); ++host) found.insert(host);
    if (name.value != "*")
      found.insert(name.as([&](const std::string& text) { return hosts.host_named(text); }));
  }
  return {found.begin(), found.end()};
}

PropertyPtr read_property(const TomlTable& table, const Config& config) {
  table.allow(joined({common_keys(), automaton_keys(), pattern_keys(), {"pattern", "uppaal", "template"}}));
  const Hosts& hosts = *config.hosts;
  PropertySpec spec;
  spec.name = checked_name(table.text("name"), "a property");
  spec.source = table.source();
  read_keys_and_rounds(table, spec);
  if (table.has("pattern")) {
    spec.automaton = read_pattern(table, hosts, !spec.per_key || !spec.expected_keys.empty());
    for (Edge& edge : spec.automaton.edges) edge.source = table.source("pattern");
    for (Deadline& deadline : spec.automaton.deadlines) deadline.source = table.source("within");
  } else {
    spec.automaton = table.has("uppaal") ? read_template(table, config) : read_automaton(table, hosts);
  }
  for (const Text& action : table.texts("alphabet"))
    spec.automaton.alphabet.push_back(label_of(action, hosts));
  for (const auto& [cause, effect] : table.pairs("causes")) {
    spec.causes.push_back({label_of(cause, hosts), label_of(effect, hosts)});
  }
  spec.lookahead = table.optional_duration("lookahead").value_or(Duration{});
  spec.monitors = read_host_list(table, "monitors", hosts);
  if (table.has("monitors") && spec.monitors.empty()) {
    table.source("monitors")
        .fail("`monitors` is empty; name a host, or remove the key so that all monitor it");
  }
  spec.split = table.flag("split", false);
  if (spec.split && spec.monitors.empty())
    table.source("split").fail("`split` needs `monitors`, the hosts that share the keys");
  return std::make_shared<const Property>(std::move(spec), hosts);
}

}  // namespace skewmon::internal
