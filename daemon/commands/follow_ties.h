// Notices the first stamp that events of two logs share. Only the order of reading then orders them.
#pragma once

#include <map>
#include <set>
#include <string>

#include "time/time.h"

namespace skewmon::internal {

class FollowTies {
 public:
  // The same address for the same name, for as long as this lives.
  const std::string* log_named(const std::string& name) { return &*logs_.insert(name).first; }

  // Returns the other log at the first tie, and else null.
  const std::string* note(Instant stamp, const std::string* log) {
    if (has_found_one_) return nullptr;
    const std::string* const first = latest_.try_emplace(latest_.end(), stamp, log)->second;
    if (latest_.size() > kMostStamps) latest_.erase(latest_.begin());
    if (first == log) return nullptr;
    has_found_one_ = true;
    latest_.clear();
    return first;
  }

 private:
  // More than one log yields before the next gets its turn.
  static constexpr size_t kMostStamps = 32'768;

  std::set<std::string> logs_;
  std::map<Instant, const std::string*> latest_;
  bool has_found_one_ = false;
};

}  // namespace skewmon::internal
