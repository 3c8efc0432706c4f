// Monitors many properties over the events and watermarks of a cluster. It reads no clock and does no I/O.
#pragma once

#include <memory>
#include <vector>

#include "monitor/property_monitor.h"

namespace skewmon::internal {

// How far one host's record is complete, and the rules that its next line must obey.
class HostProgress {
 public:
  // All later events have stamps above it.
  [[nodiscard]] std::optional<Instant> watermark() const {
    return seen_ ? std::optional(closed_ ? last_ : last_ - kNanosecond) : std::nullopt;
  }
  [[nodiscard]] std::optional<Instant> last_stamp() const {
    return seen_ ? std::optional(last_) : std::nullopt;
  }

  // These throw InputError, and change nothing, for a stamp that goes back.
  void note_event(Instant stamp) {
    if (seen_ && (stamp < last_ || (stamp == last_ && closed_))) refuse(stamp);
    *this = {stamp, true, false};
  }
  void note_heartbeat(Instant stamp) {
    if (seen_ && stamp < last_) refuse(stamp);
    *this = {stamp, true, true};
  }

  HostProgress() = default;

 private:
  HostProgress(Instant last, bool seen, bool closed) : last_(last), seen_(seen), closed_(closed) {}
  [[noreturn]] void refuse(Instant stamp) const;

  Instant last_;
  bool seen_ = false;
  bool closed_ = false;  // a heartbeat closes its stamp; an event does not
};

class Monitor {
 public:
  Monitor(std::shared_ptr<const Hosts> hosts, const std::vector<PropertyPtr>& properties);

  [[nodiscard]] const Hosts& hosts() const { return *hosts_; }
  [[nodiscard]] const std::vector<std::unique_ptr<PropertyMonitor>>& properties() const {
    return properties_;
  }
  [[nodiscard]] const HostProgress& progress(HostId host) const { return progress_[host]; }

  // Events wait until this is called, once.
  void start(Instant origin);

  // These throw InputError for a stamp that goes back.
  void observe(ActionId action, Instant stamp, std::string_view key) {
    progress_[hosts_->owner(action)].note_event(stamp);
    for (const auto& [monitor, letter] : listeners_[action]) monitor->push(letter, stamp, key);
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
  std::vector<std::unique_ptr<PropertyMonitor>> properties_;
  std::vector<std::vector<std::pair<PropertyMonitor*, Letter>>> listeners_;  // by action
};

}  // namespace skewmon::internal
