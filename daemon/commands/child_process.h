#pragma once

#include <sys/types.h>

#include <csignal>
#include <string>
#include <vector>

namespace skewmon::internal {

// A process that does not outlive this object, or this program.
class ChildProcess {
 public:
  // Both its outputs are appended to the file `log`.
  ChildProcess(const std::vector<std::string>& command, const std::string& log);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  ChildProcess(ChildProcess&& other) noexcept;
  ChildProcess& operator=(ChildProcess&&) = delete;
  ~ChildProcess();

  [[nodiscard]] pid_t id() const { return id_; }
  // Returns its exit code, or -1 when a signal ended it.
  int wait();

 private:
  pid_t id_;
};

// A folder that goes, with all in it, when this does.
class TemporaryFolder {
 public:
  TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  TemporaryFolder(TemporaryFolder&&) = delete;
  TemporaryFolder& operator=(TemporaryFolder&&) = delete;
  ~TemporaryFolder();

  [[nodiscard]] std::string operator/(const std::string& name) const { return path_ + "/" + name; }

 private:
  std::string path_;
};

// Loopback ports that were free a moment ago.
std::vector<int> free_ports(size_t count);

}  // namespace skewmon::internal
