#include "config/host_name_keys.h"

#include <fmt/core.h>

#include <map>

#include "base/text.h"

namespace skewmon::internal {
namespace {

std::vector<HostGlob> read_host_globs(const std::vector<TomlTable>& tables, std::string_view key,
                                      const Hosts& hosts) {
  std::vector<HostGlob> globs;
  std::map<std::string, HostId> owners;
  for (const TomlTable& table : tables) {
    const HostId host = hosts.host_named(table.text("name").value);
    for (const Text& glob : table.texts(key)) {
      if (glob.value.empty()) glob.source.fail(fmt::format("`{}` lists an empty name; remove it", key));
      if (const HostId owner = owners.try_emplace(glob.value, host).first->second; owner != host) {
        glob.source.fail(fmt::format("host {} has {} among its `{}` too; remove one",
                                     quote(hosts[owner].name), quote(glob.value), key));
      }
      globs.push_back({glob.value, host, glob.source});
    }
  }
  return globs;
}

}  // namespace

HostNames read_host_names(const std::vector<TomlTable>& tables, const Hosts& hosts) {
  HostNames names{read_host_globs(tables, "aliases", hosts), read_host_globs(tables, "files", hosts)};
  for (const HostGlob& alias : names.aliases) {
    if (hosts.find_host(alias.glob).value_or(alias.host) != alias.host)
      alias.source.fail("the alias " + quote(alias.glob) + " is the name of another host; remove it");
  }
  return names;
}

}  // namespace skewmon::internal
