#pragma once

#include "engine/sweep/key_shares.h"
#include "node/store/stream.h"

namespace skewmon::internal {

// What the properties of a daemon are judged against. None of it changes while the daemon runs.
struct JudgeContext {
  Journal& journal;
  Streams& streams;
  VerdictLog& verdicts;
  std::shared_ptr<const Hosts> hosts;
  HostId self = 0;
  bool replay = false;
  std::optional<Instant> origin;  // the file's

  // Null for a host that the file does not declare.
  [[nodiscard]] Stream* stream_of(const std::string& host) const {
    const std::optional<HostId> id = hosts->find_host(host);
    return id ? streams[*id].get() : nullptr;
  }
};

// The keys of a property that the file gives to a host.
inline Share share_of(const PropertySpec& spec, HostId host) {
  if (!spec.is_monitored_by(host)) return Share::none();
  if (!spec.split) return {};
  const auto place = std::lower_bound(spec.monitors.begin(), spec.monitors.end(), host);
  return {static_cast<uint32_t>(place - spec.monitors.begin()), static_cast<uint32_t>(spec.monitors.size())};
}

}  // namespace skewmon::internal
