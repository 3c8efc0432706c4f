// Questions to a daemon that are safe to ask twice.
#pragma once

#include <optional>

#include "client/sockets.h"
#include "skewmon/v1/client.pb.h"

namespace skewmon::internal {

class Connection {
 public:
  Connection(const std::string& directory, const char* socket);

  // Empty when no answer came in time. Asking the same again then goes on waiting for it.
  std::optional<v1::Reply> ask(v1::Request request, Duration timeout);
  std::optional<v1::WatchReply> ask(v1::WatchRequest request, Duration timeout);

 private:
  template <typename Answer, typename Question>
  std::optional<Answer> exchange(Question question, Duration timeout);

  std::shared_ptr<zmq::context_t> context_;
  zmq::socket_t socket_;
  uint64_t id_ = 0;
  std::string open_question_;
  std::optional<Duration> sent_at_;
};

// These throw Unreachable after `patience`.
v1::Description describe_daemon(const std::string& directory, const std::string& session = {},
                                Duration patience = kPatience);
v1::Status fetch_status(const std::string& directory, Duration patience = kPatience);

}  // namespace skewmon::internal
