// Wakes a follower as soon as a file is written to, so that a truncation seldom gets to a line first. It only
// saves time: where the kernel gives no word, the next turn finds the line.
#pragma once

#include <sys/inotify.h>

#include <array>

#include "base/file.h"

namespace skewmon::internal {

class WriteAlarm {
 public:
  // The watch ends with the file.
  void watch(const FileDescriptor& file) const {
    inotify_add_watch(fd(), ("/proc/self/fd/" + std::to_string(file.get())).c_str(), IN_MODIFY);
  }
  // Readable once it has gone off. -1 where there is no inotify.
  [[nodiscard]] int fd() const { return inotify_.get(); }
  // Returns whether it had gone off.
  [[nodiscard]] bool reset() const {
    std::array<char, 16'384> events;
    return read(fd(), events.data(), events.size()) > 0;
  }

 private:
  FileDescriptor inotify_{inotify_init1(IN_NONBLOCK | IN_CLOEXEC)};
};

}  // namespace skewmon::internal
