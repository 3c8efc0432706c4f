// The other ways to tell a host: its `aliases`, and the `files` that it writes.
#pragma once

#include "base/error.h"
#include "cluster/hosts.h"

namespace skewmon::internal {

struct HostGlob {
  std::string glob;
  HostId host = 0;
  Source source;
};

struct HostNames {
  std::vector<HostGlob> aliases;
  std::vector<HostGlob> files;

  // Null when none matches. Of several, the one that spells out most wins. These throw InputError when that
  // leaves two hosts.
  [[nodiscard]] const HostGlob* alias_of(const std::string& name) const;
  // A glob matches the last parts of the path, with or without the endings of rotation.
  [[nodiscard]] const HostGlob* tie_of(const std::string& path) const;
};

// "web1.log" for "web1.log.2.gz", "web1.log-20260301" or "web1-2026-03-01.log".
std::string without_rotation(const std::string& path);

}  // namespace skewmon::internal
