// The connections between daemons, and who is allowed to make them.
#pragma once

#include <map>

#include "node/node.h"
#include "server/keys.h"
#include "server/router.h"

namespace skewmon::internal {

class PeerSockets {
 public:
  // Gives the node a new reading of the clocks, and returns the steady one. A probe proves nothing unless
  // that reading follows its arrival.
  using Tick = absl::FunctionRef<Duration()>;

  // With `keys`, every connection is CURVE.
  PeerSockets(zmq::context_t& context, const Config& config, HostId self, std::optional<KeyPair> keys);

  // Connects to the peers that the node now needs.
  void follow(const Node& node, Duration now);

  void add_poll_items(std::vector<zmq::pollitem_t>& items);
  // Takes the items that add_poll_items() gave, after a poll.
  void receive(Node& node, std::span<const zmq::pollitem_t> items, Tick tick);
  void send(const NodeOutput& output);
  // ZeroMQ never reconnects after a protocol error, and TCP is slow to notice a dead path.
  void reconnect_the_silent(const Node& node, Duration now);

  void add_traffic(v1::Status& status) const;

 private:
  struct Outbound {
    zmq::socket_t socket;
    std::string address;
    std::string public_key;
    Duration give_up_at;  // steady
    int64_t failures = 0;
  };
  struct Traffic {
    uint64_t sent = 0;
    uint64_t received = 0;
  };

  void connect(Outbound& outbound, const Config& config, Duration now);
  void answer_authentication(Node& node);
  void receive_demands(Node& node, Tick tick);
  void receive_supplies(Node& node, HostId peer, Tick tick);

  zmq::context_t& context_;
  std::optional<KeyPair> keys_;
  zmq::socket_t authenticator_;
  Router inbound_;
  std::map<HostId, Route> routes_;
  std::map<HostId, Outbound> outbound_;
  std::vector<Traffic> traffic_;  // by host
};

}  // namespace skewmon::internal
