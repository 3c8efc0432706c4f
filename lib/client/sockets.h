// What the daemon and its clients share of ZeroMQ.
#pragma once

#include <google/protobuf/message_lite.h>

#include <stdexcept>
#include <string>
#include <zmq.hpp>

#include "time/time.h"

namespace skewmon::internal {

inline constexpr const char* kEventsSocket = "events.sock";
inline constexpr const char* kVerdictsSocket = "verdicts.sock";
// How long a command waits for a daemon that does not answer.
inline constexpr Duration kPatience = 5 * kSecond;

class Unreachable : public std::runtime_error {
 public:
  explicit Unreachable(const std::string& directory);
};

// $SKEWMON_DIR, or else that of the installed service.
std::string default_directory();
// Throws InputError when the path is too long for a socket.
std::string local_endpoint(const std::string& directory, const char* socket);

// CLOCK_MONOTONIC.
Duration steady_now();

// Shared by all who hold it, so that a process has one.
std::shared_ptr<zmq::context_t> shared_context();
// With no linger, and a bound on the size of a frame.
zmq::socket_t make_socket(zmq::context_t& context, zmq::socket_type type);
// Sends fail, rather than queue, while the daemon is away.
zmq::socket_t make_client_socket(zmq::context_t& context);

// None of these blocks past its timeout, or throws when a signal interrupts it.
bool try_send(zmq::socket_t& socket, zmq::message_t frame, bool more = false);
bool try_receive(zmq::socket_t& socket, zmq::message_t& frame);
void wait_for(zmq::pollitem_t* items, size_t count, Duration timeout);

zmq::message_t to_frame(const google::protobuf::MessageLite& message);
// Protobuf would log its own complaint about a malformed frame.
bool parse_frame(const zmq::message_t& frame, google::protobuf::MessageLite& message);

}  // namespace skewmon::internal
