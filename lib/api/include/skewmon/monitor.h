// The monitor inside your own program, with no daemon, thread or clock. Link skewmon::monitor.
#pragma once

#include <skewmon/stamp_details.h>
#include <skewmon/verdict.h>

#include <memory>
#include <optional>
#include <string_view>

namespace skewmon {

// For one thread at a time. Bad input throws std::runtime_error and changes nothing.
class SKEWMON_API Monitor {
 public:
  // `toml` is the text of a cluster's file. `origin` is needed when the file has none, and overrides it.
  explicit Monitor(std::string_view toml, std::optional<Time> origin = {});
  Monitor(const Monitor&) = delete;
  Monitor& operator=(const Monitor&) = delete;
  Monitor(Monitor&&) noexcept;
  Monitor& operator=(Monitor&&) noexcept;
  ~Monitor();

  // Each host's events and heartbeats come in the order of its stamps, also with `pool` or `ordered = false`.
  void event(std::string_view host, std::string_view action, Time stamp, std::string_view key = {});
  void event(std::string_view host, std::string_view action, Time stamp, std::string_view key,
             const StampDetails& details);
  // Promises that all the host's later events have stamps above this one.
  void heartbeat(std::string_view host, Time stamp);

  // The verdicts that have become known since the last call. Events wait in memory until it is called.
  // Throws the first time that a per-key property has passed over an event with no key, and the first time
  // past its `max_keys`. Later calls go on.
  std::vector<Verdict> verdicts();
  // What verdicts() has come upon since the last call: "clock", for events that prove a declaration wrong.
  std::vector<Notice> notices();

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace skewmon
