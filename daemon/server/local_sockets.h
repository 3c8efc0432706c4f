// The two sockets of the programs on this host: one for events and questions, one for verdicts.
#pragma once

#include <vector>

#include "node/node.h"
#include "server/directory.h"
#include "server/router.h"

namespace skewmon::internal {

class LocalSockets {
 public:
  // Completes a status with what the node does not know.
  using Amend = absl::FunctionRef<void(v1::Status&)>;

  LocalSockets(zmq::context_t& context, const Directory& directory);

  zmq::socket_t& events_socket() { return events_.socket(); }
  zmq::socket_t& verdicts_socket() { return verdicts_.socket(); }

  // `tick` gives the node a new reading of the clocks, which must follow a message's arrival.
  void receive_requests(Node& node, absl::FunctionRef<void()> tick);
  void receive_watches(Duration now);
  // The earliest date that a waiting subscriber has named.
  [[nodiscard]] std::optional<Instant> awaited_date() const;

  // Only after Node::step(), which journals what these replies promise.
  void reply(Node& node, Duration now, Amend amend);
  // In place of reply(), when the journal has failed.
  void refuse_all(const std::string& why);

 private:
  struct Watch {
    Route route;
    v1::WatchRequest request;
    Duration expires;  // steady
  };

  Router events_;
  Router verdicts_;
  v1::Request request_;  // kept, so that its events' memory is reused
  std::vector<std::pair<Route, v1::Reply>> replies_;
  std::vector<Watch> watches_;
};

}  // namespace skewmon::internal
