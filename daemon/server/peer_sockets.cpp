#include "server/peer_sockets.h"

#include <netdb.h>
#include <spdlog/spdlog.h>

#include <array>

#include "base/text.h"
#include "server/network_rules.h"

namespace skewmon::internal {
namespace {

constexpr size_t kMessagesPerStep = 256;
constexpr size_t kSupplyBytesPerStep = 1U << 19U;
constexpr size_t kRawKeyBytes = 32;

// ZeroMQ binds to numbers and interfaces, not to names.
std::string bindable(const std::string& address) {
  const Endpoint endpoint = Endpoint::parse(address);
  addrinfo hints{};
  hints.ai_family = AF_INET;
  addrinfo* found = nullptr;
  if (address.find('[') != std::string::npos || endpoint.host == "*" ||
      getaddrinfo(endpoint.host.c_str(), nullptr, &hints, &found) != 0) {
    return address;
  }
  std::array<char, NI_MAXHOST> number{};
  getnameinfo(found->ai_addr, found->ai_addrlen, number.data(), number.size(), nullptr, 0, NI_NUMERICHOST);
  freeaddrinfo(found);
  return fmt::format("tcp://{}:{}", number.data(), endpoint.port);
}

void set_tcp_options(zmq::socket_t& socket, const std::string& address) {
  socket.set(zmq::sockopt::ipv6, address.find('[') != std::string::npos);
  socket.set(zmq::sockopt::tcp_keepalive, 1);
  socket.set(zmq::sockopt::tcp_keepalive_idle, 30);
  socket.set(zmq::sockopt::tcp_keepalive_intvl, 10);
}

}  // namespace

PeerSockets::PeerSockets(zmq::context_t& context, const Config& config, HostId self,
                         std::optional<KeyPair> keys)
    : context_(context),
      keys_(std::move(keys)),
      authenticator_(make_socket(context, zmq::socket_type::rep)),
      inbound_(context),
      traffic_(config.hosts->size()) {
  if (keys_) {
    // Without this handler, CURVE would accept any client key.
    authenticator_.bind("inproc://zeromq.zap.01");
    inbound_.socket().set(zmq::sockopt::zap_domain, "skewmon");
    inbound_.socket().set(zmq::sockopt::curve_server, true);
    inbound_.socket().set(zmq::sockopt::curve_secretkey, keys_->secret_key);
  }
  const Deployment& own = config.deployments[self];
  const std::string& address = own.listen.empty() ? own.address : own.listen;
  if (address.empty()) return;
  set_tcp_options(inbound_.socket(), address);
  inbound_.bind(bindable(address));
}

void PeerSockets::follow(const Node& node, Duration now) {
  const std::vector<HostId> needed = node.suppliers();
  std::erase_if(outbound_, [&](const auto& entry) {
    return !std::binary_search(needed.begin(), needed.end(), entry.first);
  });
  for (const HostId peer : needed) {
    const Deployment& deployment = node.config().deployments[peer];
    Outbound& outbound = outbound_[peer];
    if (outbound.address == deployment.address && outbound.public_key == deployment.public_key) continue;
    outbound.address = deployment.address;
    outbound.public_key = deployment.public_key;
    connect(outbound, node.config(), now);
  }
}

void PeerSockets::connect(Outbound& outbound, const Config& config, Duration now) {
  outbound.socket = make_socket(context_, zmq::socket_type::dealer);
  zmq::socket_t& socket = outbound.socket;
  set_tcp_options(socket, outbound.address);
  socket.set(zmq::sockopt::sndhwm, 64);
  socket.set(zmq::sockopt::reconnect_ivl, 20);
  socket.set(zmq::sockopt::reconnect_ivl_max, 250);
  socket.set(zmq::sockopt::connect_timeout, 2000);
  if (keys_) {
    socket.set(zmq::sockopt::curve_serverkey, outbound.public_key);
    socket.set(zmq::sockopt::curve_publickey, keys_->public_key);
    socket.set(zmq::sockopt::curve_secretkey, keys_->secret_key);
  }
  socket.connect(outbound.address);
  // A slow link gets longer each time, so that a large message can arrive at all.
  outbound.give_up_at = now + std::min<int64_t>(++outbound.failures, 4) * config.daemon.silence;
}

void PeerSockets::reconnect_the_silent(const Node& node, Duration now) {
  for (auto& [peer, outbound] : outbound_) {
    if (now < outbound.give_up_at) continue;
    spdlog::debug("nothing from {}; connecting again", outbound.address);
    connect(outbound, node.config(), now);
  }
}

void PeerSockets::add_poll_items(std::vector<zmq::pollitem_t>& items) {
  items.push_back({inbound_.socket().handle(), 0, ZMQ_POLLIN, 0});
  for (auto& [peer, outbound] : outbound_) items.push_back({outbound.socket.handle(), 0, ZMQ_POLLIN, 0});
  if (keys_) items.push_back({authenticator_.handle(), 0, ZMQ_POLLIN, 0});
}

void PeerSockets::receive(Node& node, std::span<const zmq::pollitem_t> items, Tick tick) {
  auto item = items.begin();
  if ((item++)->revents != 0) receive_demands(node, tick);
  for (auto& [peer, outbound] : outbound_) {
    if ((item++)->revents != 0) receive_supplies(node, peer, tick);
  }
  if (keys_ && item->revents != 0) answer_authentication(node);
}

// ZAP (ZeroMQ RFC 27). The user id that it grants is how every later frame is tied to its key.
void PeerSockets::answer_authentication(Node& node) {
  enum Frame : uint8_t { kVersion, kRequestId, kDomain, kAddress, kIdentity, kMechanism, kKey, kFrames };
  std::vector<std::string> request;
  for (zmq::message_t frame; (request.empty() || frame.more()) && try_receive(authenticator_, frame);)
    request.push_back(frame.to_string());
  if (request.empty()) return;
  request.resize(kFrames);
  std::array<char, kRawKeyBytes * 5 / 4 + 1> key{};
  if (request[kMechanism] == "CURVE" && request[kKey].size() == kRawKeyBytes) {
    zmq_z85_encode(key.data(), reinterpret_cast<const uint8_t*>(request[kKey].data()), kRawKeyBytes);
  }
  const std::vector<Deployment>& hosts = node.config().deployments;
  const bool known = std::any_of(hosts.begin(), hosts.end(),
                                 [&](const Deployment& host) { return host.public_key == key.data(); });
  if (!known)
    node.on_stranger({}, "refused a connection from " + printable(request[kAddress]) +
                             ": its key is no host's `public_key`");
  const std::array<std::string, 6> reply{"1.0", request[kRequestId],     known ? "200" : "400",
                                         "",    known ? key.data() : "", ""};
  for (const std::string& frame : reply)
    try_send(authenticator_, zmq::message_t(frame.data(), frame.size()), &frame != &reply.back());
}

void PeerSockets::receive_demands(Node& node, Tick tick) {
  for (size_t count = 0; count < kMessagesPerStep; ++count) {
    std::optional<Routed> routed = inbound_.receive();
    if (!routed) return;
    v1::PeerMessage message;
    if (routed->has_extra_frames || !parse_frame(routed->frame, message)) {
      node.on_stranger({}, "refused a frame on the peer port that is no peer message");
      continue;
    }
    if (keys_) {
      const char* key = zmq_msg_gets(routed->frame.handle(), "User-Id");
      const std::optional<HostId> claimed = node.config().hosts->find_host(message.sender());
      if (key == nullptr || !claimed || node.config().deployments[*claimed].public_key != key) {
        node.on_stranger(
            claimed ? message.sender() : "",
            "refused a message that speaks for host " + quote(message.sender()) + " with another host's key");
        continue;
      }
    }
    tick();
    v1::PeerMessage answer;
    if (const std::optional<HostId> peer = node.on_demands(message, answer)) {
      routes_[*peer] = routed->route;
      traffic_[*peer].received += routed->frame.size();
    } else {
      inbound_.send(routed->route, to_frame(answer));
    }
  }
}

void PeerSockets::receive_supplies(Node& node, HostId peer, Tick tick) {
  Outbound& outbound = outbound_.at(peer);
  zmq::message_t frame;
  for (size_t count = 0, bytes = 0;
       count < kMessagesPerStep && bytes < kSupplyBytesPerStep && try_receive(outbound.socket, frame);
       ++count) {
    bytes += frame.size();
    traffic_[peer].received += frame.size();
    outbound.failures = 0;
    outbound.give_up_at = tick() + node.config().daemon.silence;
    if (v1::PeerMessage message; parse_frame(frame, message)) {
      node.on_supplies(peer, message);
    } else {
      node.on_stranger((*node.config().hosts)[peer].name,
                       "refused a frame from " + outbound.address + " that is no peer message");
    }
  }
}

void PeerSockets::send(const NodeOutput& output) {
  for (const auto& [peer, message] : output.supplies) {
    inbound_.send(routes_.at(peer), to_frame(message));
    traffic_[peer].sent += static_cast<uint64_t>(message.GetCachedSize());
  }
  for (const auto& [peer, message] : output.demands) {
    if (try_send(outbound_.at(peer).socket, to_frame(message)))
      traffic_[peer].sent += static_cast<uint64_t>(message.GetCachedSize());
  }
}

void PeerSockets::add_traffic(v1::Status& status) const {
  for (int host = 0; host < status.hosts_size(); ++host) {
    status.mutable_hosts(host)->set_bytes_sent(traffic_[host].sent);
    status.mutable_hosts(host)->set_bytes_received(traffic_[host].received);
  }
}

}  // namespace skewmon::internal
