#include "cluster/hosts.h"

#include <algorithm>

#include "base/error.h"
#include "base/text.h"

namespace skewmon::internal {

Hosts::Hosts(std::vector<Host> hosts) : hosts_(std::move(hosts)) {
  std::sort(hosts_.begin(), hosts_.end(), [](const Host& a, const Host& b) { return a.name < b.name; });
  for (HostId host = 0; host < size(); ++host) {
    host_ids_[hosts_[host].name] = host;
    first_action_.push_back(action_count());
    std::sort(hosts_[host].actions.begin(), hosts_[host].actions.end());
    for (const std::string& name : hosts_[host].actions) {
      action_ids_[name].push_back(action_count());
      owner_.push_back(host);
    }
  }
}

Duration Hosts::largest_skew() const {
  Duration largest;
  for (const Host& host : hosts_) largest = std::max(largest, host.skew);
  return largest;
}

const std::string& Hosts::action_name(ActionId action) const {
  return hosts_[owner(action)].actions[action - first_action(owner(action))];
}

std::optional<HostId> Hosts::find_host(std::string_view name) const {
  const auto found = host_ids_.find(as_absl(name));
  return found == host_ids_.end() ? std::nullopt : std::optional(found->second);
}

std::optional<ActionId> Hosts::find_action(HostId host, std::string_view name) const {
  const auto found = action_ids_.find(as_absl(name));
  if (found == action_ids_.end()) return std::nullopt;
  const auto id = std::lower_bound(found->second.begin(), found->second.end(), first_action(host));
  return id != found->second.end() && owner(*id) == host ? std::optional(*id) : std::nullopt;
}

std::optional<ActionId> Hosts::find_action(const ActionName& name) const {
  const std::optional<HostId> host = find_host(name.host);
  return host ? find_action(*host, name.action) : std::nullopt;
}

HostId Hosts::host_named(std::string_view name) const {
  if (const std::optional<HostId> host = find_host(name)) return *host;
  std::vector<std::string> names;
  names.reserve(hosts_.size());
  for (const Host& host : hosts_) names.push_back(host.name);
  throw InputError("unknown host " + quote(name) + suggest(name, names));
}

ActionId Hosts::action_named(HostId host, std::string_view name) const {
  if (const std::optional<ActionId> action = find_action(host, name)) return *action;
  const auto elsewhere = action_ids_.find(as_absl(name));
  throw InputError("host " + quote(hosts_[host].name) + " does not declare the action " + quote(name) +
                   (elsewhere == action_ids_.end()
                        ? suggest(name, hosts_[host].actions)
                        : "; it belongs to host " + quote(hosts_[owner(elsewhere->second.front())].name)));
}

std::vector<ActionId> Hosts::resolve(std::string_view label) const {
  if (const size_t slash = label.find('/'); slash != std::string_view::npos) {
    return {action_named(host_named(label.substr(0, slash)), label.substr(slash + 1))};
  }
  if (const auto found = action_ids_.find(as_absl(label)); found != action_ids_.end()) return found->second;
  std::vector<std::string> names;
  for (const Host& host : hosts_) names.insert(names.end(), host.actions.begin(), host.actions.end());
  throw InputError("unknown action " + quote(label) + ": no host declares it" + suggest(label, names));
}

std::string Hosts::label(ActionId action) const {
  const std::string& name = action_name(action);
  return action_ids_.at(name).size() == 1 ? name : hosts_[owner(action)].name + "/" + name;
}

}  // namespace skewmon::internal
