// Talks to this host's daemon. Link skewmon::client.
//
// An empty `directory` means $SKEWMON_DIR, or else /var/lib/skewmon. The daemon need not be up yet.
// Constructors throw std::runtime_error. Neither class survives fork().
#pragma once

#include <skewmon/stamp_details.h>
#include <skewmon/verdict.h>

#include <functional>
#include <memory>
#include <optional>
#include <string_view>
#include <variant>

namespace skewmon {

struct Refusal {
  std::string action;
  std::string key;
  std::string reason;
};

// Hands events to the daemon from a thread of its own. Any thread may call any method.
class SKEWMON_API Emitter {
 public:
  struct Counts {
    uint64_t accepted = 0;  // in the daemon's journal
    uint64_t refused = 0;
    uint64_t dropped = 0;  // the buffer was full
    uint64_t pending = 0;
  };

  // `on_refusal` runs on the emitter's thread, or within emit() for text that cannot be sent. It must not
  // throw or call flush(). Up to `capacity` events wait for the daemon.
  explicit Emitter(const std::string& directory = {}, std::function<void(const Refusal&)> on_refusal = {},
                   size_t capacity = 65536);
  Emitter(const Emitter&) = delete;
  Emitter& operator=(const Emitter&) = delete;
  Emitter(Emitter&&) = delete;
  Emitter& operator=(Emitter&&) = delete;
  // Waits up to a second for pending events.
  ~Emitter();

  // The event happens now. Never waits for the daemon. Returns false when it was dropped or refused at once;
  // the daemon is told of drops, and puts a caveat on the verdicts that they could affect.
  bool emit(std::string_view action, std::string_view key = {});
  bool emit(std::string_view action, std::string_view key, const StampDetails& details);
  // With your own stamp, which needs `lateness` on the host.
  bool emit_at(Time stamp, std::string_view action, std::string_view key = {});
  bool emit_at(Time stamp, std::string_view action, std::string_view key, const StampDetails& details);

  // True once every event so far has been accepted or refused, and the daemon knows of every drop.
  bool flush(std::chrono::milliseconds timeout = std::chrono::seconds(5));
  [[nodiscard]] Counts counts() const;

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

struct Entry {
  uint64_t number = 0;  // 0 for a notice of entries that were missed
  std::string source;   // the host whose daemon produced it
  std::variant<Verdict, Notice> body;
};

// Reads the daemon's verdict stream in order, across its restarts. For one thread at a time.
class SKEWMON_API Watcher {
 public:
  // `from` is the first number wanted. 0 starts with the entries that follow the first call of next().
  explicit Watcher(const std::string& directory = {}, uint64_t from = 0);
  Watcher(const Watcher&) = delete;
  Watcher& operator=(const Watcher&) = delete;
  Watcher(Watcher&&) noexcept;
  Watcher& operator=(Watcher&&) noexcept;
  ~Watcher();

  // Empty when none came in time.
  std::optional<Entry> next(std::chrono::milliseconds timeout);

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace skewmon
