// Tells whose lines a file holds, when they name a machine that is not declared, or none.
#pragma once

#include <map>

#include "config/config.h"
#include "input/detail_texts.h"

namespace skewmon::internal {

struct LineHost {
  HostId host = 0;
  std::string instance;  // only in a pool
};

// The domain name that has been taken for each host, in any file.
using FullNames = std::map<HostId, std::string>;

class LineHosts {
 public:
  // `config` and `full_names` must outlive this. `path` may be empty. All of these throw InputError.
  LineHosts(const Config& config, std::string path, FullNames& full_names);

  // By a host's name, an alias, or a domain name that starts with a host's. Valid until the next call.
  const LineHost* find(std::string_view name);
  const LineHost& named(std::string_view name);
  // By the hosts' `files`.
  [[nodiscard]] const std::optional<LineHost>& tied() const { return tied_; }
  // The host that the file, or else its folder, is named after. It serves only a line that would be refused.
  [[nodiscard]] std::optional<HostId> namesake() const;

 private:
  std::optional<LineHost> look_up(const std::string& name);
  std::optional<HostId> by_domain_name(std::string name);
  [[nodiscard]] LineHost machine(HostId host, std::string name) const;

  const Config& config_;
  std::string path_;
  FullNames& full_names_;
  std::optional<LineHost> tied_;
  absl::flat_hash_map<std::string, std::optional<LineHost>> known_;
};

// A line's details on a machine of a pool. Two machines may each have an instance "1", so the names are
// joined. The result may lie in `storage`.
DetailTexts details_on(std::string_view machine, const DetailTexts* details, std::string& storage);

}  // namespace skewmon::internal
