#include "trace/trace_check.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>

namespace skewmon::internal {
namespace {

Config with_strands_on(const std::set<HostId>& tied, Config config) {
  std::vector<Host> hosts;
  hosts.reserve(config.hosts->size());
  for (HostId host = 0; host < config.hosts->size(); ++host) hosts.push_back((*config.hosts)[host]);
  for (const HostId host : tied) hosts[host].clock.has_strands = true;
  config.hosts = std::make_shared<const Hosts>(std::move(hosts));
  for (PropertyPtr& property : config.properties) {
    const std::vector<HostId>& listened = property->listened();
    if (std::any_of(listened.begin(), listened.end(), [&](HostId host) { return tied.contains(host); }))
      property = std::make_shared<const Property>(property->spec(), *config.hosts);
  }
  return config;
}

size_t identity_of(const Verdict& verdict) {
  const auto parts = std::tie(verdict.property->name(), verdict.key, verdict.kind, verdict.at.ns);
  return absl::Hash<std::remove_const_t<decltype(parts)>>()(parts);
}

}  // namespace

void TraceCheck::run(const RecordSources& files, const std::function<void()>& progress) {
  std::vector<size_t> reported;
  absl::flat_hash_map<size_t, uint64_t> to_skip;
  const auto report_once = [&](const Verdict& verdict) {
    if (files.size() > 1) {
      const size_t identity = identity_of(verdict);
      if (const auto old = to_skip.find(identity); old != to_skip.end() && old->second > 0) {
        --old->second;
        return;
      }
      reported.push_back(identity);
    }
    report_(verdict);
  };
  for (;;) {
    pass_ = std::make_unique<CheckPass>(tied_hosts_.empty() ? config_ : with_strands_on(tied_hosts_, config_),
                                        options_, files);
    pass_->run(report_once, progress);
    if (pass_->tied_hosts().empty()) return;
    tied_hosts_.insert(pass_->tied_hosts().begin(), pass_->tied_hosts().end());
    to_skip.clear();
    for (const size_t identity : reported) ++to_skip[identity];
    for (const std::unique_ptr<RecordSource>& file : files) file->rewind();
  }
}

}  // namespace skewmon::internal
