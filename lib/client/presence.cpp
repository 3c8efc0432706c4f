#include "client/presence.h"

#include <fcntl.h>

namespace skewmon::internal {
namespace {

FileDescriptor open_presence(const std::string& directory, int flags) {
  const std::string path = directory + "/" + kPresenceFile;
  return FileDescriptor(open(path.c_str(), flags | O_RDONLY | O_NONBLOCK | O_CLOEXEC, 0600));
}

}  // namespace

// A lock of the process would go as soon as the daemon's own HTTP server had asked, and closed the file.
FileDescriptor show_presence(const std::string& directory) {
  FileDescriptor file = open_presence(directory, O_CREAT);
  struct flock lock {};
  lock.l_type = F_RDLCK;
  if (!file.is_open() || fcntl(file.get(), F_OFD_SETLK, &lock) != 0) return FileDescriptor();
  return file;
}

bool is_daemon_present(const std::string& directory) {
  const FileDescriptor file = open_presence(directory, 0);
  struct flock lock {};
  lock.l_type = F_WRLCK;
  return file.is_open() && fcntl(file.get(), F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
}

}  // namespace skewmon::internal
