// Notices when a host that is declared as one clock gets spans from several machines.
#pragma once

#include <fmt/core.h>

#include "base/text.h"
#include "cluster/hosts.h"

namespace skewmon::internal {

class MachineWatch {
 public:
  // `hosts` must outlive this.
  explicit MachineWatch(const Hosts& hosts)
      : hosts_(hosts), first_(hosts.size()), has_warned_(hosts.size()) {}

  // Returns a warning, once for each host.
  std::optional<std::string> observe(HostId host, const std::string& instance) {
    if (hosts_[host].clock.pool || instance.empty() || has_warned_[host]) return std::nullopt;
    if (first_[host].empty()) first_[host] = instance;
    if (first_[host] == instance) return std::nullopt;
    has_warned_[host] = true;
    return fmt::format(
        "host {} is one clock, but gets events from both {} and {}; unless those share a clock, verdicts may "
        "be "
        "wrong, so give it pool = true",
        quote(hosts_[host].name), quote(first_[host]), quote(instance));
  }

 private:
  const Hosts& hosts_;
  std::vector<std::string> first_;  // by host, as is the next
  std::vector<bool> has_warned_;
};

}  // namespace skewmon::internal
