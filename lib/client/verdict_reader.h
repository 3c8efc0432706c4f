// Follows a daemon's verdict stream, across its restarts.
#pragma once

#include "client/connection.h"

namespace skewmon::internal {

class VerdictReader {
 public:
  // `from` is the first number wanted, or 0 for the entries yet to come.
  VerdictReader(const std::string& directory, uint64_t from, std::optional<Instant> until);

  // The next entries, which may be none. What could not be had comes as a notice of the kind "missed".
  // Empty when the daemon did not answer in time.
  std::optional<std::vector<v1::Entry>> read(Duration timeout);
  // Every verdict up to `until` has been read.
  [[nodiscard]] bool is_complete() const { return complete_; }

 private:
  Connection connection_;
  v1::WatchRequest request_;
  uint64_t stream_ = 0;
  bool complete_ = false;
};

}  // namespace skewmon::internal
