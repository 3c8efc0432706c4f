// An exporter often keeps its errors to itself, so the daemon's log has them too: one a minute for each
// status.
#pragma once

#include <spdlog/spdlog.h>

#include <map>
#include <mutex>

#include "base/text.h"
#include "client/sockets.h"

namespace skewmon::internal {

class RefusalLog {
 public:
  // From any thread.
  void tell(const std::string& path, unsigned status, const std::string& reason) {
    // SDKs send their metrics to the same address.
    if (path == "/v1/metrics") return;
    const Duration now = steady_now();
    const std::lock_guard lock(mutex_);
    const auto [last, is_first] = told_at_.try_emplace(status, now);
    if (!is_first && now - last->second < kMinute) return;
    last->second = now;
    spdlog::warn("a request to {} was not all taken, and got {}: {}", quote(path), status, printable(reason));
  }

 private:
  std::mutex mutex_;
  std::map<unsigned, Duration> told_at_;  // steady, by status
};

}  // namespace skewmon::internal
