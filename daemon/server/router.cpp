#include "server/router.h"

#include <fmt/core.h>

#include "base/text.h"

namespace skewmon::internal {
namespace {

// Messages queued for each connection.
constexpr int kMostIncoming = 64;
constexpr int kMostOutgoing = 1024;
// So that a last reply gets out when the daemon stops.
constexpr int kLingerMs = 200;

}  // namespace

Router::Router(zmq::context_t& context) : socket_(make_socket(context, zmq::socket_type::router)) {
  socket_.set(zmq::sockopt::rcvhwm, kMostIncoming);
  socket_.set(zmq::sockopt::sndhwm, kMostOutgoing);
  socket_.set(zmq::sockopt::router_handover, true);
  socket_.set(zmq::sockopt::linger, kLingerMs);
  socket_.set(zmq::sockopt::backlog, 1024);
}

void Router::bind(const std::string& endpoint) {
  try {
    socket_.bind(endpoint);
  } catch (const zmq::error_t& error) {
    throw std::runtime_error(fmt::format("cannot listen on {}: {}; {}", printable(endpoint), error.what(),
                                         error.num() == EADDRINUSE
                                             ? "stop what uses it, or choose another port"
                                             : "check that it belongs to this machine, or set `listen`"));
  }
}

std::optional<Routed> Router::receive() {
  zmq::message_t id;
  if (!try_receive(socket_, id)) return std::nullopt;
  Routed routed;
  routed.route.id = id.to_string();
  try_receive(socket_, routed.frame);
  routed.route.delimited = routed.frame.empty() && routed.frame.more();
  if (routed.route.delimited) try_receive(socket_, routed.frame);
  routed.has_extra_frames = routed.frame.more();
  for (bool more = routed.has_extra_frames; more;) more = try_receive(socket_, id) && id.more();
  return routed;
}

void Router::send(const Route& route, zmq::message_t frame) {
  if (!try_send(socket_, zmq::message_t(route.id.data(), route.id.size()), true)) return;
  if (route.delimited) try_send(socket_, zmq::message_t(), true);
  try_send(socket_, std::move(frame));
}

}  // namespace skewmon::internal
