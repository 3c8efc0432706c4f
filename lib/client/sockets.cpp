#include "client/sockets.h"

#include <fmt/core.h>
#include <google/protobuf/stubs/logging.h>
#include <sys/un.h>
#include <unistd.h>

#include <ctime>
#include <filesystem>
#include <mutex>

#include "base/error.h"
#include "base/limits.h"
#include "base/text.h"
#include "client/presence.h"

namespace skewmon::internal {
namespace {

constexpr int kReconnectMs = 10;

std::string why_unreachable(const std::string& directory) {
  const std::string path = directory + "/" + kEventsSocket;
  if (access(path.c_str(), W_OK) != 0 && errno == EACCES) {
    return fmt::format("no permission to use the daemon at {}; run as its user, or join its `socket_group`",
                       printable(directory));
  }
  if (is_daemon_present(directory)) {
    return fmt::format(
        "a daemon is running at {} but did not answer in time; it may be loading its journal, busy or "
        "suspended, so try again or see its log",
        printable(directory));
  }
  return fmt::format("no daemon answers at {}; start one with `skewmon run`, or check --dir",
                     printable(directory));
}

template <typename Call>
auto despite_signals(Call call) {
  for (;;) {
    try {
      return call();
    } catch (const zmq::error_t& error) {
      if (error.num() != EINTR) throw;
    }
  }
}

}  // namespace

Unreachable::Unreachable(const std::string& directory) : std::runtime_error(why_unreachable(directory)) {}

std::string default_directory() {
  const char* chosen = secure_getenv("SKEWMON_DIR");
  return chosen != nullptr && *chosen != 0 ? chosen : "/var/lib/skewmon";
}

std::string local_endpoint(const std::string& directory, const char* socket) {
  // Both sockets must fit, and a leading "./" keeps ZeroMQ from reading "@" or "*" in a name.
  const std::filesystem::path base = std::filesystem::path(directory.starts_with('/') ? "" : ".") / directory;
  constexpr size_t kLongestPath = sizeof(sockaddr_un::sun_path) - 1;
  if ((base / kVerdictsSocket).string().size() > kLongestPath) {
    throw InputError(
        fmt::format("the directory {} is too long, as a socket's path ends at {} bytes; use a shorter or a "
                    "relative --dir",
                    quote(directory), kLongestPath));
  }
  return "ipc://" + (base / socket).string();
}

Duration steady_now() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * kSecond + Duration{now.tv_nsec};
}

std::shared_ptr<zmq::context_t> shared_context() {
  static std::mutex mutex;
  static std::weak_ptr<zmq::context_t> existing;
  static pid_t owner = 0;  // a context does not survive fork()
  const std::lock_guard lock(mutex);
  std::shared_ptr<zmq::context_t> context =
      std::exchange(owner, getpid()) == getpid() ? existing.lock() : nullptr;
  if (!context) existing = context = std::make_shared<zmq::context_t>(1, static_cast<int>(4 * kMostHosts));
  return context;
}

zmq::socket_t make_socket(zmq::context_t& context, zmq::socket_type type) {
  zmq::socket_t socket(context, type);
  socket.set(zmq::sockopt::linger, 0);
  socket.set(zmq::sockopt::maxmsgsize, static_cast<int64_t>(kLargestFrame));
  return socket;
}

zmq::socket_t make_client_socket(zmq::context_t& context) {
  zmq::socket_t socket = make_socket(context, zmq::socket_type::dealer);
  socket.set(zmq::sockopt::immediate, true);
  socket.set(zmq::sockopt::reconnect_ivl, kReconnectMs);
  socket.set(zmq::sockopt::sndhwm, 128);
  return socket;
}

bool try_send(zmq::socket_t& socket, zmq::message_t frame, bool more) {
  const zmq::send_flags flags =
      zmq::send_flags::dontwait | (more ? zmq::send_flags::sndmore : zmq::send_flags::none);
  return despite_signals([&] { return socket.send(frame, flags).has_value(); });
}

bool try_receive(zmq::socket_t& socket, zmq::message_t& frame) {
  return despite_signals([&] { return socket.recv(frame, zmq::recv_flags::dontwait).has_value(); });
}

void wait_for(zmq::pollitem_t* items, size_t count, Duration timeout) {
  const int64_t milliseconds = (std::max(timeout, Duration{}).ns + kMillisecond.ns - 1) / kMillisecond.ns;
  if (zmq_poll(items, static_cast<int>(count), milliseconds) >= 0) return;
  if (zmq_errno() != EINTR) throw zmq::error_t();
  for (size_t index = 0; index < count; ++index) items[index].revents = 0;
}

zmq::message_t to_frame(const google::protobuf::MessageLite& message) {
  zmq::message_t frame(message.ByteSizeLong());
  message.SerializeWithCachedSizesToArray(frame.data<uint8_t>());
  return frame;
}

bool parse_frame(const zmq::message_t& frame, google::protobuf::MessageLite& message) {
  const google::protobuf::LogSilencer silencer;
  return message.ParseFromArray(frame.data(), static_cast<int>(frame.size()));
}

}  // namespace skewmon::internal
