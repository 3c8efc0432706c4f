// The TOML file that describes a cluster. docs/configuration.md is its reference.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "analysis/property.h"
#include "config/receiver_settings.h"
#include "input/host_names.h"
#include "input/log_rule.h"
#include "input/span_rule.h"

namespace skewmon::internal {

// What only daemons need to know of a host.
struct Deployment {
  std::string address;
  std::string listen;  // when it differs from `address`
  std::string public_key;
  std::vector<HostId> relays;   // whose events it passes on
  std::vector<HostId> collect;  // whose verdicts it shows
  Duration lateness;
  std::string http;
  ReceiverSettings receiver;
  uint16_t chrony_port = 323;
  Source source;
};

enum class Durability : uint8_t { kProcess, kPower };

struct DaemonSettings {
  Duration heartbeat = 250 * kMillisecond;
  Duration silence = 5 * kSecond;
  Duration max_delay = 250 * kMillisecond;
  Durability durability = Durability::kProcess;
  uint64_t max_backlog = uint64_t{1} << 30U;  // bytes of one host's events
  uint64_t keep_verdicts = 1'000'000;
  std::string socket_group;
};

struct Config {
  std::string path;
  Duration time_unit = kSecond;
  std::string time_zone;  // of times without an offset; empty when there is none to assume
  std::optional<Instant> origin;
  bool insecure = false;
  std::shared_ptr<const Hosts> hosts;
  HostNames host_names;
  std::vector<Deployment> deployments;  // by host
  std::vector<PropertyPtr> properties;
  std::vector<LogRule> rules;
  std::vector<SpanRule> spans;
  DaemonSettings daemon;

  [[nodiscard]] std::vector<std::string> warnings() const;
};

// These throw InputError with file, line and cause. Other files are looked for beside `path`.
Config parse_config(std::string_view text, const std::string& path);
Config load_config(const std::string& path);

}  // namespace skewmon::internal
