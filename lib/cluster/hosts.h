#pragma once

#include <absl/container/flat_hash_map.h>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cluster/clock_model.h"

namespace skewmon::internal {

using HostId = uint32_t;
// One action of one host. Two hosts that declare the same name have two ids.
using ActionId = uint32_t;

// What an action is known by outside one reading of the file, since ids change with the file.
struct ActionName {
  std::string host;
  std::string action;

  friend auto operator<=>(const ActionName&, const ActionName&) = default;
};

struct Host {
  std::string name;
  Duration skew;
  std::vector<std::string> actions;
  ClockModel clock;
};

// The hosts of a cluster. Ids follow the order of the names, so files that list the same hosts and actions
// in another order agree on them.
class Hosts {
 public:
  // Names must be distinct, among hosts and within a host's actions.
  explicit Hosts(std::vector<Host> hosts);

  [[nodiscard]] HostId size() const { return static_cast<HostId>(hosts_.size()); }
  [[nodiscard]] const Host& operator[](HostId host) const { return hosts_[host]; }
  [[nodiscard]] Duration largest_skew() const;

  [[nodiscard]] ActionId action_count() const { return static_cast<ActionId>(owner_.size()); }
  // A host's actions have consecutive ids, from this one.
  [[nodiscard]] ActionId first_action(HostId host) const { return first_action_[host]; }
  [[nodiscard]] HostId owner(ActionId action) const { return owner_[action]; }
  [[nodiscard]] const std::string& action_name(ActionId action) const;
  [[nodiscard]] ActionName name_of(ActionId action) const {
    return {hosts_[owner(action)].name, action_name(action)};
  }

  [[nodiscard]] std::optional<HostId> find_host(std::string_view name) const;
  [[nodiscard]] std::optional<ActionId> find_action(HostId host, std::string_view name) const;
  [[nodiscard]] std::optional<ActionId> find_action(const ActionName& name) const;

  // These throw InputError, which suggests the nearest name.
  [[nodiscard]] HostId host_named(std::string_view name) const;
  [[nodiscard]] ActionId action_named(HostId host, std::string_view name) const;
  // "login" is that action on every host that declares it, "t1/login" on one. Sorted.
  [[nodiscard]] std::vector<ActionId> resolve(std::string_view label) const;

  // The shortest label that resolves to this action alone.
  [[nodiscard]] std::string label(ActionId action) const;

 private:
  std::vector<Host> hosts_;
  std::vector<ActionId> first_action_;
  std::vector<HostId> owner_;
  absl::flat_hash_map<std::string, HostId> host_ids_;
  absl::flat_hash_map<std::string, std::vector<ActionId>> action_ids_;
};

}  // namespace skewmon::internal
