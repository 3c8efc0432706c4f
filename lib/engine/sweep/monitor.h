// Monitors many properties over the events and watermarks of a cluster. It reads no clock and does no I/O.
#pragma once

#include <memory>
#include <vector>

#include "cluster/host_progress.h"
#include "engine/sweep/sweep.h"

namespace skewmon::internal {

class Monitor {
 public:
  Monitor(std::shared_ptr<const Hosts> hosts, const std::vector<PropertyPtr>& properties);

  [[nodiscard]] const Hosts& hosts() const { return *hosts_; }
  [[nodiscard]] const std::vector<std::unique_ptr<Sweep>>& properties() const { return properties_; }
  [[nodiscard]] const HostProgress& progress(HostId host) const { return progress_[host]; }

  // Events wait until this is called, once.
  void start(Instant origin);

  // These throw InputError for a stamp that goes back.
  void observe(ActionId action, Instant stamp, std::string_view key, const StampDetails& details = {}) {
    progress_[hosts_->owner(action)].note_event(stamp);
    for (const auto& [monitor, letter] : listeners_[action]) monitor->push(letter, stamp, key, details);
  }
  void heartbeat(HostId host, Instant stamp) { progress_[host].note_heartbeat(stamp); }
  // As heartbeat(), but ignored when it says nothing new.
  void promise(HostId host, Instant watermark);

  // Appends the verdicts that the watermarks allow. Returns false when a property stopped at about `most`
  // of them and has more.
  bool advance(std::vector<Verdict>& verdicts, size_t most = SIZE_MAX / 2);

 private:
  std::shared_ptr<const Hosts> hosts_;
  std::vector<HostProgress> progress_;
  std::vector<std::unique_ptr<Sweep>> properties_;
  std::vector<std::vector<std::pair<Sweep*, Letter>>> listeners_;  // by action
};

}  // namespace skewmon::internal
