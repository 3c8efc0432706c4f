#include "node/peers/silence_watch.h"

#include <fmt/core.h>

#include "base/text.h"
#include "time/time_text.h"

namespace skewmon::internal {
namespace {

std::string in_milliseconds(Duration duration) {
  return to_text(duration.ns / kMillisecond.ns * kMillisecond);
}

}  // namespace

void SilenceWatch::watch(const std::map<HostId, Need>& needs, Now now) {
  std::erase_if(watched_, [&](const auto& entry) { return !needs.contains(entry.first); });
  for (const auto& [host, need] : needs)
    watched_.try_emplace(host, Watched{{}, now.steady}).first->second.need = need;
}

void SilenceWatch::note_progress(HostId host, Now now) {
  const auto found = watched_.find(host);
  if (found == watched_.end() || !found->second.need.is_direct) return note_life(host, now);
  found->second.is_relayed = now.steady > found->second.last_life;
}

void SilenceWatch::note_life(HostId host, Now now) {
  const auto found = watched_.find(host);
  if (found == watched_.end()) return;
  Watched& watched = found->second;
  if (std::exchange(watched.link, v1::Status::Host::LINK_UP) == v1::Status::Host::LINK_SILENT) {
    const std::string& name = (*hosts_)[host].name;
    verdicts_.notice("recovered", name,
                     fmt::format("host {} is back after {}", quote(name),
                                 in_milliseconds(now.steady - watched.last_life)));
  }
  watched.last_life = now.steady;
  watched.is_relayed = false;
}

void SilenceWatch::excuse_all(Now now) {
  for (auto& [host, watched] : watched_) {
    if (watched.link != v1::Status::Host::LINK_SILENT) watched.last_life = now.steady;
  }
}

void SilenceWatch::check(Now now) {
  for (auto& [host, watched] : watched_) {
    const Duration quiet = now.steady - watched.last_life;
    if (quiet < watched.need.allowed || watched.link == v1::Status::Host::LINK_SILENT) continue;
    watched.link = v1::Status::Host::LINK_SILENT;
    const std::optional<Instant> watermark = streams_[host]->watermark();
    v1::Notice notice;
    notice.set_kind("silent");
    notice.set_host((*hosts_)[host].name);
    const std::string effect =
        watched.is_relayed
            ? "its verdicts are not collected, as a relay passes on only its events"
            : "properties that listen to it lag at " + (watermark ? to_text(*watermark) : "their start");
    notice.set_message(
        fmt::format("host {} has been silent for {}, and {}; check its daemon, address and key",
                    quote(notice.host()), in_milliseconds(quiet), effect));
    notice.set_from_ns((now.wall - quiet).ns);
    notice.set_to_ns(now.wall.ns);
    verdicts_.notice(notice);
  }
}

v1::Status::Host::Link SilenceWatch::link(HostId host) const {
  const auto found = watched_.find(host);
  return found == watched_.end() ? v1::Status::Host::LINK_UNUSED : found->second.link;
}

}  // namespace skewmon::internal
