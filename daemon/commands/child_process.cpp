#include "commands/child_process.h"

#include <fcntl.h>
#include <netinet/in.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <filesystem>

#include "base/file.h"

namespace skewmon::internal {

ChildProcess::ChildProcess(const std::vector<std::string>& command, const std::string& log) {
  std::vector<char*> words;
  words.reserve(command.size() + 1);
  for (const std::string& word : command) words.push_back(const_cast<char*>(word.c_str()));
  words.push_back(nullptr);
  const FileDescriptor output(open(log.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600));
  id_ = output.is_open() ? fork() : -1;
  if (id_ < 0) throw std::runtime_error("cannot start a process: " + last_os_error());
  if (id_ > 0) return;
  sigset_t none;
  sigemptyset(&none);
  pthread_sigmask(SIG_SETMASK, &none, nullptr);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  dup2(output.get(), STDOUT_FILENO);
  dup2(output.get(), STDERR_FILENO);
  execv(words[0], words.data());
  _exit(127);
}

ChildProcess::ChildProcess(ChildProcess&& other) noexcept : id_(std::exchange(other.id_, -1)) {}

ChildProcess::~ChildProcess() {
  if (id_ > 0) kill(id_, SIGTERM);
  wait();
}

int ChildProcess::wait() {
  int status = -1;
  while (id_ > 0 && waitpid(id_, &status, 0) < 0 && errno == EINTR) {
  }
  id_ = -1;
  return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

TemporaryFolder::TemporaryFolder() : path_(std::filesystem::temp_directory_path() / "skewmon-XXXXXX") {
  // A socket's path is short, and some sandboxes have a long TMPDIR.
  if (path_.size() > 80) path_ = "/tmp/skewmon-XXXXXX";
  if (mkdtemp(path_.data()) == nullptr)
    throw std::runtime_error("cannot create a temporary folder: " + last_os_error());
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::vector<int> free_ports(size_t count) {
  std::vector<FileDescriptor> held;
  std::vector<int> ports;
  while (ports.size() < count) {
    const int probe = held.emplace_back(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)).get();
    sockaddr_in address{AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {}};
    socklen_t size = sizeof address;
    auto* generic = reinterpret_cast<sockaddr*>(&address);
    if (bind(probe, generic, size) != 0 || getsockname(probe, generic, &size) != 0) {
      throw std::runtime_error("cannot find a free port on loopback: " + last_os_error());
    }
    ports.push_back(ntohs(address.sin_port));
  }
  return ports;
}

}  // namespace skewmon::internal
