#include "server/chrony_socket.h"

#include <netinet/in.h>
#include <sys/socket.h>

#include <array>
#include <stdexcept>

namespace skewmon::internal {
namespace {

constexpr Duration kBetweenQuestions = 250 * kMillisecond;
// Questions are counted and not time, so that a freeze of this daemon is not blamed on chronyd.
constexpr uint32_t kMostUnanswered = 4;

}  // namespace

ChronySocket::ChronySocket(uint16_t port, Duration clock_offset)
    : socket_(socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)),
      port_(port),
      clock_offset_(clock_offset) {
  if (!socket_.is_open()) throw std::runtime_error("cannot create a socket for chronyd: " + last_os_error());
}

bool ChronySocket::is_unanswered() const { return sequence_ - answered_ >= kMostUnanswered; }

// A failure shows as a question with no answer. Connecting each time lets loopback come up late.
void ChronySocket::ask(Now now) {
  asked_ = now;
  next_question_ = now.steady + kBetweenQuestions;
  const std::string request = tracking_request(++sequence_);
  const sockaddr_in address{AF_INET, htons(port_), {htonl(INADDR_LOOPBACK)}};
  if (connect(fd(), reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0)
    std::ignore = send(fd(), request.data(), request.size(), 0);
}

std::optional<ChronyReport> ChronySocket::receive() {
  std::array<char, 512> packet{};
  const ssize_t size = recv(fd(), packet.data(), packet.size(), 0);
  if (size < 0) return std::nullopt;
  std::optional<ChronyReport> report =
      read_tracking_reply({packet.data(), static_cast<size_t>(size)}, sequence_, asked_, clock_offset_);
  if (report) answered_ = sequence_;
  return report;
}

}  // namespace skewmon::internal
