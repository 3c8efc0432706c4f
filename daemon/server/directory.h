// A daemon's directory: its lock, and who may use the sockets in it.
#pragma once

#include <string>

#include "base/file.h"

namespace skewmon::internal {

class Directory {
 public:
  // Creates it if need be. Throws InputError when another daemon has it. This comes before any bind, which
  // would unlink that daemon's sockets.
  explicit Directory(std::string path);

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] std::string file(const char* name) const { return path_ + "/" + name; }
  // The sockets are for the owner and, if one is named, this group.
  void share_sockets(const std::string& group) const;
  // False once it has been deleted or moved. The path may then be another daemon's.
  [[nodiscard]] bool is_in_place() const;
  void remove_sockets() const;

 private:
  std::string path_;
  FileDescriptor lock_;
  FileDescriptor presence_;
};

// Throws InputError when there is no such group.
gid_t group_named(const std::string& group);

}  // namespace skewmon::internal
