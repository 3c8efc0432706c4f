#pragma once

#include <sys/signalfd.h>

#include <csignal>
#include <initializer_list>

#include "base/file.h"

namespace skewmon::internal {

// Turns signals into something to poll. Make it before any thread, since threads inherit the mask.
class Signals {
 public:
  explicit Signals(std::initializer_list<int> numbers) {
    sigset_t set;
    sigemptyset(&set);
    for (const int number : numbers) sigaddset(&set, number);
    pthread_sigmask(SIG_BLOCK, &set, nullptr);
    file_ = FileDescriptor(signalfd(-1, &set, SFD_CLOEXEC | SFD_NONBLOCK));
    if (!file_.is_open()) throw std::runtime_error("cannot receive signals: " + last_os_error());
  }

  [[nodiscard]] int fd() const { return file_.get(); }
  // The next signal that has come, or 0.
  [[nodiscard]] int take() const {
    signalfd_siginfo info{};
    return read(fd(), &info, sizeof info) == sizeof info ? static_cast<int>(info.ssi_signo) : 0;
  }

 private:
  FileDescriptor file_;
};

}  // namespace skewmon::internal
