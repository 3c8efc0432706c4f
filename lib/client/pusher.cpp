#include "client/pusher.h"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <random>

#include "base/version.h"

namespace skewmon::internal {
namespace {

// A reply is lost only with its connection, so this is a last resort.
constexpr Duration kSendAgainAfter = 2 * kSecond;
// A request's id is its round, then the low bits of how many were sent before it.
constexpr unsigned kNumberBits = 32;

std::string random_session() {
  std::random_device random;
  std::string session;
  while (session.size() < 16) session += static_cast<char>(random());
  return session;
}

}  // namespace

Pusher::Pusher(const std::string& directory)
    : context_(shared_context()),
      socket_(make_client_socket(*context_)),
      disconnections_(make_socket(*context_, zmq::socket_type::pair)),
      session_(random_session()) {
  static std::atomic<uint64_t> instances;
  const std::string monitor = fmt::format("inproc://skewmon-pusher-{}", ++instances);
  if (zmq_socket_monitor(socket_.handle(), monitor.c_str(), ZMQ_EVENT_DISCONNECTED) != 0)
    throw zmq::error_t();
  disconnections_.connect(monitor);
  socket_.connect(local_endpoint(directory, kEventsSocket));
}

Pusher::~Pusher() { zmq_socket_monitor(socket_.handle(), nullptr, 0); }

v1::Push Pusher::blank() {
  if (spare_.empty()) return {};
  v1::Push push = std::move(spare_.back());
  spare_.pop_back();
  push.Clear();
  return push;
}

void Pusher::send(v1::Push push) {
  push.set_session(session_);
  push.set_number(++last_number_);
  send_as_it_is(std::move(push));
}

void Pusher::send_as_it_is(v1::Push push) {
  if (is_idle()) last_progress_ = last_round_ = steady_now();
  v1::Request& request = waiting_.emplace_back();
  request.set_version(kProtocolVersion);
  *request.mutable_push() = std::move(push);
  transmit();
}

void Pusher::transmit() {
  for (; transmitted_ < waiting_.size(); ++transmitted_) {
    v1::Request& request = waiting_[transmitted_];
    request.set_id(round_ << kNumberBits | static_cast<uint32_t>(answered_ + transmitted_));
    const auto oldest = std::find_if(waiting_.begin(), waiting_.end(), [&](const v1::Request& other) {
      return other.push().session() == request.push().session();
    });
    request.mutable_push()->set_oldest_unanswered(oldest->push().number());
    if (!try_send(socket_, to_frame(request))) return;
  }
}

void Pusher::send_all_again() {
  transmitted_ = 0;
  round_ = static_cast<uint32_t>(round_ + 1);
  last_round_ = steady_now();
}

bool Pusher::take_replies(OnResult on_result) {
  bool answered = false;
  v1::Reply reply;
  for (zmq::message_t frame; !is_idle() && try_receive(socket_, frame);) {
    v1::Push& oldest = *waiting_.front().mutable_push();
    if (!parse_frame(frame, reply)) continue;
    if (static_cast<uint32_t>(reply.id()) != static_cast<uint32_t>(answered_) ||
        reply.push_result().out_of_turn()) {
      if (reply.push_result().out_of_turn() && reply.id() >> kNumberBits == round_) send_all_again();
      continue;
    }
    v1::PushResult result = reply.push_result();
    for (int index = 0; reply.has_error() && index < oldest.events_size(); ++index) {
      v1::PushResult::Refusal& refusal = *result.add_refusals();
      refusal.set_event(static_cast<uint32_t>(index));
      refusal.set_reason(reply.error());
    }
    for (const v1::PushResult::Refusal& refusal : result.refusals()) {
      if (refusal.event() >= static_cast<uint32_t>(oldest.events_size())) {
        throw std::runtime_error(
            "the daemon answered another client's push; give each client its own session");
      }
    }
    on_result(oldest, result);
    spare_.push_back(std::move(oldest));
    if (spare_.size() > kMostOnTheirWay) spare_.pop_back();
    waiting_.pop_front();
    ++answered_;
    transmitted_ -= std::min<size_t>(transmitted_, 1);
    last_progress_ = last_round_ = steady_now();
    answered = true;
  }
  return answered;
}

void Pusher::wait(Duration timeout, OnResult on_result, int wake_fd) {
  const int events = (is_idle() ? 0 : ZMQ_POLLIN) | (transmitted_ < waiting_.size() ? ZMQ_POLLOUT : 0);
  std::array<zmq::pollitem_t, 3> items{{{socket_.handle(), 0, static_cast<short>(events), 0},
                                        {disconnections_.handle(), 0, ZMQ_POLLIN, 0},
                                        {nullptr, wake_fd, ZMQ_POLLIN, 0}}};
  if (!take_replies(on_result)) {
    wait_for(items.data(), wake_fd < 0 ? 2 : 3, is_idle() ? timeout : std::min(timeout, kSendAgainAfter));
    take_replies(on_result);
  }
  bool lost = !is_idle() && steady_now() - last_round_ >= kSendAgainAfter;
  for (zmq::message_t event; items[1].revents != 0 && try_receive(disconnections_, event);) lost = true;
  if (lost) send_all_again();
  transmit();
}

}  // namespace skewmon::internal
