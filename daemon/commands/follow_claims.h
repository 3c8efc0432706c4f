// Keeps two followers from passing on one log to one daemon.
#pragma once

#include <filesystem>
#include <map>
#include <set>
#include <vector>

#include "base/file.h"

namespace skewmon::internal {

// Absolute. Any link in it may be pointed elsewhere, so links stay, unless ".." follows them.
std::filesystem::path lasting_name(const std::filesystem::path& log);
// These take a lasting name. Release 0.1.0 resolved the links to its folder.
std::string session_of(const std::filesystem::path& log);
std::string old_session_of(const std::filesystem::path& log);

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
