#include "client/connection.h"

#include "base/version.h"

namespace skewmon::internal {
namespace {

// Longer than the daemon holds a watch request.
constexpr Duration kAskAgainAfter = 1500 * kMillisecond;

v1::Reply ask_once(const std::string& directory, const v1::Request& request, Duration patience) {
  const std::optional<v1::Reply> reply = Connection(directory, kEventsSocket).ask(request, patience);
  if (!reply) throw Unreachable(directory);
  if (reply->has_error()) throw std::runtime_error("the daemon refused the request: " + reply->error());
  return *reply;
}

}  // namespace

Connection::Connection(const std::string& directory, const char* socket)
    : context_(shared_context()), socket_(make_client_socket(*context_)) {
  socket_.connect(local_endpoint(directory, socket));
}

template <typename Answer, typename Question>
std::optional<Answer> Connection::exchange(Question question, Duration timeout) {
  question.set_version(kProtocolVersion);
  if (std::string asked = question.SerializeAsString(); asked != open_question_) {
    open_question_ = std::move(asked);
    sent_at_.reset();
    ++id_;
  }
  question.set_id(id_);
  for (const Duration deadline = steady_now() + timeout;;) {
    Answer answer;
    for (zmq::message_t frame; try_receive(socket_, frame);) {
      if (!parse_frame(frame, answer) || answer.id() != id_) continue;
      open_question_.clear();
      return answer;
    }
    const Duration now = steady_now();
    if (sent_at_ && now - *sent_at_ >= kAskAgainAfter) sent_at_.reset();
    if (!sent_at_ && try_send(socket_, to_frame(question))) sent_at_ = now;
    if (now >= deadline) return std::nullopt;
    zmq::pollitem_t item{socket_.handle(), 0,
                         static_cast<short>(sent_at_ ? ZMQ_POLLIN : ZMQ_POLLIN | ZMQ_POLLOUT), 0};
    wait_for(&item, 1, std::min(deadline, sent_at_.value_or(now) + kAskAgainAfter) - now);
  }
}

std::optional<v1::Reply> Connection::ask(v1::Request request, Duration timeout) {
  return exchange<v1::Reply>(std::move(request), timeout);
}

std::optional<v1::WatchReply> Connection::ask(v1::WatchRequest request, Duration timeout) {
  return exchange<v1::WatchReply>(std::move(request), timeout);
}

v1::Description describe_daemon(const std::string& directory, const std::string& session, Duration patience) {
  v1::Request request;
  request.mutable_describe()->set_session(session);
  return ask_once(directory, request, patience).description();
}

v1::Status fetch_status(const std::string& directory, Duration patience) {
  v1::Request request;
  request.mutable_get_status();
  return ask_once(directory, request, patience).status();
}

}  // namespace skewmon::internal
