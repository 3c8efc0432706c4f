#pragma once

#include "base/error.h"
#include "base/text.h"
#include "cluster/hosts.h"
#include "input/trace_line.h"

namespace skewmon::internal {

// Of a line that is no heartbeat. If it names no host and several declare its action, it is `near`'s. Throws
// InputError.
inline ActionId action_of(const TraceLine& line, const Hosts& hosts, std::optional<HostId> near = {}) {
  if (!line.host.empty()) return hosts.action_named(hosts.host_named(line.host), line.action);
  const std::vector<ActionId> actions = hosts.resolve(line.action);
  for (const ActionId action : actions) {
    if (actions.size() == 1 || hosts.owner(action) == near) return action;
  }
  throw InputError("several hosts declare " + quote(line.action) + ", and the line names none; add the host");
}

}  // namespace skewmon::internal
