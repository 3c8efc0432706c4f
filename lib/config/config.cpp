#include "config/config.h"

#include <fmt/core.h>
#include <re2/re2.h>

#include <algorithm>
#include <map>
#include <set>

#include "analysis/warnings.h"
#include "base/limits.h"
#include "base/text.h"
#include "config/host_name_keys.h"
#include "config/property_table.h"
#include "config/receiver_keys.h"
#include "config/rule_table.h"
#include "config/span_table.h"
#include "config/toml_table.h"
#include "input/line_reader.h"
#include "time/time_text.h"

namespace skewmon::internal {
namespace {

constexpr uint64_t kMebibyte = 1U << 20U;

ClockModel read_clock(const TomlTable& table) {
  ClockModel clock;
  if (table.has("drift")) clock.tie.drift = table.text("drift").as(parse_drift);
  clock.tie.jitter = table.optional_duration("jitter").value_or(Duration{});
  clock.tie.ordered = table.flag("ordered", true);
  clock.pool = table.flag("pool", false);
  if (table.has("skew_from"))
    clock.skew_from =
        std::array{SkewSource::kEvents, SkewSource::kChrony}[table.choice("skew_from", {"events", "chrony"})];
  if (clock.pool && clock.skew_from == SkewSource::kChrony) {
    table.source("skew_from")
        .fail("the daemon's chrony knows nothing of a pool's machines; use skew_from = \"events\"");
  }
  return clock;
}

std::shared_ptr<const Hosts> read_hosts(const TomlTable& root, const std::vector<TomlTable>& tables) {
  if (tables.empty())
    root.source().fail("the file declares no host; add a [[host]] with name, skew and actions");
  if (tables.size() > kMostHosts)
    tables[kMostHosts].source().fail(fmt::format("at most {} hosts are allowed", kMostHosts));
  std::vector<Host> hosts;
  std::set<std::string> names;
  for (const TomlTable& table : tables) {
    table.allow(with_receiver_keys({"name", "skew", "actions", "address", "listen", "public_key", "relays",
                                    "collect", "lateness", "http", "drift", "jitter", "ordered", "pool",
                                    "skew_from", "chrony_port", "aliases", "files"}));
    Host host{checked_name(table.text("name"), "a host"), table.duration("skew"), {}, read_clock(table)};
    if (!names.insert(host.name).second) {
      table.source("name").fail("the host " + quote(host.name) + " is declared twice; rename one");
    }
    std::set<std::string> actions;
    for (const Text& action : table.texts("actions")) {
      if (!actions.insert(checked_name(action, "an action")).second) {
        action.source.fail("the action " + quote(action.value) + " is listed twice; remove one");
      }
    }
    if (actions.size() > kMostActionsPerHost) {
      table.source("actions").fail(fmt::format("a host may declare at most {} actions", kMostActionsPerHost));
    }
    host.actions.assign(actions.begin(), actions.end());
    hosts.push_back(std::move(host));
  }
  return std::make_shared<const Hosts>(std::move(hosts));
}

std::string read_endpoint(const TomlTable& table, std::string_view key, const RE2& form,
                          std::string_view example) {
  const std::optional<Text> text = table.optional_text(key);
  if (!text) return {};
  int port = 0;
  if (!RE2::FullMatch(text->value, form, &port) || port < 1 || port > UINT16_MAX) {
    text->source.fail(fmt::format("{} is no `{}`; write it as \"{}\"", quote(text->value), key, example));
  }
  return text->value;
}

Deployment read_deployment(const TomlTable& table, const Hosts& hosts, HostId self) {
  static const RE2 kAddress(R"(tcp://(?:[\w.-]+|\[[0-9A-Fa-f:.]+\]):(\d+))");
  static const RE2 kListen(R"(tcp://(?:[\w.-]+|\*|\[[0-9A-Fa-f:.]+\]):(\d+))");
  static const RE2 kHttp(R"((?:(?:[\w.-]+|\[[0-9A-Fa-f:.]+\]):)?(\d+))");
  static const RE2 kZ85(R"([0-9a-zA-Z.\-:+=^!/*?&<>()\[\]{}@%$#]{40})");
  Deployment deployment;
  deployment.source = table.source();
  deployment.address = read_endpoint(table, "address", kAddress, "tcp://127.0.0.1:7401");
  deployment.listen = read_endpoint(table, "listen", kListen, "tcp://0.0.0.0:7401");
  deployment.http = read_endpoint(table, "http", kHttp, "127.0.0.1:9401");
  if (const std::optional<Text> key = table.optional_text("public_key")) {
    if (!RE2::FullMatch(key->value, kZ85)) {
      key->source.fail("`public_key` must be the 40 characters that `skewmon keygen` prints");
    }
    deployment.public_key = key->value;
  }
  deployment.relays = read_host_list(table, "relays", hosts);
  deployment.collect = read_host_list(table, "collect", hosts);
  std::erase(deployment.relays, self);
  std::erase(deployment.collect, self);
  deployment.lateness = table.optional_duration("lateness").value_or(Duration{});
  deployment.receiver = read_receiver(table);
  if (table.has("chrony_port") && hosts[self].clock.skew_from != SkewSource::kChrony)
    table.source("chrony_port").fail("`chrony_port` needs skew_from = \"chrony\"");
  deployment.chrony_port =
      static_cast<uint16_t>(table.count("chrony_port", 1, UINT16_MAX, deployment.chrony_port));
  return deployment;
}

std::vector<Deployment> read_deployments(const std::vector<TomlTable>& tables, const Hosts& hosts) {
  std::vector<Deployment> deployments(hosts.size());
  std::map<std::string, HostId> owners;
  for (const TomlTable& table : tables) {
    const HostId host = hosts.host_named(table.text("name").value);
    const Deployment& read = deployments[host] = read_deployment(table, hosts, host);
    for (const auto& [key, value] :
         {std::pair("address", read.address), std::pair("public_key", read.public_key)}) {
      if (const auto [owner, is_new] = owners.try_emplace(value, host); !is_new && !value.empty()) {
        table.source(key).fail(fmt::format("host {} has the same `{}`; each host needs its own",
                                           quote(hosts[owner->second].name), key));
      }
    }
  }
  return deployments;
}

DaemonSettings read_settings(const TomlTable& table) {
  table.allow(
      {"heartbeat", "silence", "max_delay", "durability", "max_backlog_mb", "keep_verdicts", "socket_group"});
  DaemonSettings settings;
  settings.heartbeat = table.optional_duration("heartbeat").value_or(settings.heartbeat);
  if (settings.heartbeat < kMillisecond || settings.heartbeat > kMinute) {
    table.source("heartbeat").fail("`heartbeat` must be from 1ms to 1min");
  }
  settings.silence =
      table.optional_duration("silence").value_or(std::max(settings.silence, 4 * settings.heartbeat));
  if (settings.silence < 3 * settings.heartbeat) {
    table.source("silence").fail("`silence` must be three heartbeats or more, which is " +
                                 to_text(3 * settings.heartbeat));
  }
  settings.max_delay = table.optional_duration("max_delay").value_or(settings.max_delay);
  settings.durability = static_cast<Durability>(table.choice("durability", {"process", "power"}));
  settings.max_backlog =
      kMebibyte * table.count("max_backlog_mb", 1, UINT32_MAX, settings.max_backlog / kMebibyte);
  settings.keep_verdicts = table.count("keep_verdicts", 1, INT64_MAX, settings.keep_verdicts);
  if (const std::optional<Text> group = table.optional_text("socket_group"))
    settings.socket_group = group->value;
  return settings;
}

bool has_idle_jitter(const ClockModel& clock) {
  return clock.tie.jitter > Duration{} && !clock.tie.drift && clock.tie.ordered &&
         clock.skew_from != SkewSource::kChrony;
}

toml::table parse_toml(std::string_view text, const std::string& path) {
  try {
    return toml::parse(text);
  } catch (const toml::parse_error& error) {
    const bool curly = text.find("“") != std::string_view::npos || text.find("‘") != std::string_view::npos;
    Source{path, error.source().begin.line}.fail(
        "not valid TOML: " + printable(error.description()) +
        (curly ? "; the file has curly quotes, where TOML needs straight ones" : ""));
  }
}

}  // namespace

Config parse_config(std::string_view text, const std::string& path) {
  const toml::table document = parse_toml(text, path);
  const TomlTable root(document, "the file", path, text);
  root.allow({"time_unit", "time_zone", "origin", "insecure", "host", "property", "rule", "span", "daemon"});
  Config config;
  config.path = path;
  config.time_unit = root.time_unit("time_unit", kSecond);
  if (root.has("time_zone")) config.time_zone = root.text("time_zone").as(checked_time_zone);
  config.origin = root.instant("origin", config.time_unit);
  config.insecure = root.flag("insecure", false);
  if (const std::optional<TomlTable> daemon = root.table("daemon")) config.daemon = read_settings(*daemon);

  const std::vector<TomlTable> hosts = root.tables("host", "[[host]]");
  config.hosts = read_hosts(root, hosts);
  for (const TomlTable& table : root.tables("span", "[[span]]"))
    config.spans.push_back(read_span_rule(table, *config.hosts));
  config.hosts = with_span_strands(*config.hosts, config.spans);
  config.host_names = read_host_names(hosts, *config.hosts);
  for (const TomlTable& table : root.tables("rule", "[[rule]]"))
    config.rules.push_back(read_rule(table, config));
  config.hosts = with_duration_strands(*config.hosts, config.rules);
  config.deployments = read_deployments(hosts, *config.hosts);

  std::set<std::string> names;
  for (const TomlTable& table : root.tables("property", "[[property]]")) {
    if (names.size() == kMostProperties)
      table.source().fail(fmt::format("at most {} properties are allowed", kMostProperties));
    config.properties.push_back(read_property(table, config));
    if (const std::string& name = config.properties.back()->name(); !names.insert(name).second) {
      table.source("name").fail("the property " + quote(name) + " is declared twice; rename one");
    }
  }
  return config;
}

Config load_config(const std::string& path) { return parse_config(read_text_file(path), path); }

std::vector<std::string> Config::warnings() const {
  std::vector<std::string> found;
  if (properties.empty())
    found.push_back(Source{path}.locate("the file declares no [[property]], so nothing is monitored"));
  for (HostId host = 0; host < hosts->size(); ++host) {
    if (!has_idle_jitter((*hosts)[host].clock)) continue;
    found.push_back(deployments[host].source.locate("`jitter` has no effect on host " +
                                                    quote((*hosts)[host].name) + "; give it a `drift` too"));
  }
  for (const PropertyPtr& property : properties) {
    for (const auto& more : {warnings_of(*property), clock_warnings_of(*property, *hosts)})
      found.insert(found.end(), more.begin(), more.end());
  }
  return found;
}

}  // namespace skewmon::internal
