#pragma once

#include <optional>
#include <string>

#include "client/sockets.h"

namespace skewmon::internal {

// How to answer whoever sent a frame.
struct Route {
  std::string id;
  bool delimited = false;  // a REQ socket puts an empty frame first, and expects one back
};

struct Routed {
  Route route;
  zmq::message_t frame;
  bool has_extra_frames = false;
};

class Router {
 public:
  explicit Router(zmq::context_t& context);

  zmq::socket_t& socket() { return socket_; }
  // Throws std::runtime_error, which says what to check.
  void bind(const std::string& endpoint);

  std::optional<Routed> receive();
  // Dropped when the other side is gone or does not read. Every protocol here then asks again.
  void send(const Route& route, zmq::message_t frame);

 private:
  zmq::socket_t socket_;
};

}  // namespace skewmon::internal
