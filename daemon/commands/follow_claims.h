// Keeps two followers from passing on one log to one daemon.
#pragma once

#include <filesystem>
#include <map>
#include <set>
#include <vector>

#include "base/file.h"

namespace skewmon::internal {

// The log itself may be a link that rotation moves, so only its folder is resolved.
std::filesystem::path lasting_name(const std::filesystem::path& log);
std::string session_of(const std::filesystem::path& log);

class FollowClaims {
 public:
  // Claims a path or a glob. Throws InputError when another follower has it.
  FollowClaims(const std::string& name, const std::string& directory);

  // Claims the matches of the glob, and removes those that another follower has.
  void keep_own(std::set<std::filesystem::path>& logs);

 private:
  // False when another follower has it.
  bool claim(const std::filesystem::path& log, std::vector<FileDescriptor>& locks) const;

  uint64_t daemon_;
  std::vector<FileDescriptor> locks_;
  // A match that was another's stays so, since its bookmark is that follower's.
  std::map<std::filesystem::path, std::vector<FileDescriptor>> matches_;
};

}  // namespace skewmon::internal
