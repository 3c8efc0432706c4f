#include "server/local_sockets.h"

#include <fmt/core.h>

#include "base/limits.h"

namespace skewmon::internal {
namespace {

// What one step takes in, and so one commit covers.
constexpr size_t kRequestsPerStep = 256;
constexpr size_t kRequestBytesPerStep = 1U << 19U;
constexpr Duration kLongestWatch = kSecond;
constexpr size_t kMostWaitingWatches = 4096;
constexpr Duration kLastWords = 500 * kMillisecond;

std::string flaw_of(const Routed& routed, google::protobuf::MessageLite& message) {
  if (routed.has_extra_frames) return "the request has several frames; send it as one";
  if (routed.frame.size() > kLargestPush)
    return fmt::format("the request is larger than {} bytes; split it", kLargestPush);
  if (parse_frame(routed.frame, message)) return {};
  return fmt::format("the frame is not a {}, or its text is not UTF-8; see the .proto files",
                     message.GetTypeName());
}

}  // namespace

LocalSockets::LocalSockets(zmq::context_t& context, const Directory& directory)
    : events_(context), verdicts_(context) {
  // A subscriber needs one reply at a time, so one that never reads can pin little memory.
  verdicts_.socket().set(zmq::sockopt::sndhwm, 8);
  events_.bind(local_endpoint(directory.path(), kEventsSocket));
  verdicts_.bind(local_endpoint(directory.path(), kVerdictsSocket));
}

void LocalSockets::receive_requests(Node& node, absl::FunctionRef<void()> tick) {
  for (size_t bytes = 0; replies_.size() < kRequestsPerStep && bytes < kRequestBytesPerStep;) {
    const std::optional<Routed> routed = events_.receive();
    if (!routed) return;
    bytes += routed->frame.size();
    v1::Reply& reply = replies_.emplace_back(routed->route, v1::Reply()).second;
    if (const std::string flaw = flaw_of(*routed, request_); !flaw.empty()) {
      reply.set_error(flaw);
    } else {
      reply.set_id(request_.id());
      tick();
      reply = node.on_request(request_);
    }
  }
}

void LocalSockets::receive_watches(Duration now) {
  for (size_t count = 0; count < kRequestsPerStep; ++count) {
    const std::optional<Routed> routed = verdicts_.receive();
    if (!routed) return;
    Watch watch{routed->route, {}, watches_.size() < kMostWaitingWatches ? now + kLongestWatch : now};
    if (const std::string flaw = flaw_of(*routed, watch.request); !flaw.empty()) {
      v1::WatchReply reply;
      reply.set_error(flaw);
      verdicts_.send(watch.route, to_frame(reply));
      continue;
    }
    // "From now on" is answered at once, with the number that it stands for.
    if (watch.request.from() == 0 || watch.request.no_wait()) watch.expires = now;
    std::erase_if(watches_, [&](const Watch& earlier) { return earlier.route.id == watch.route.id; });
    watches_.push_back(std::move(watch));
  }
}

std::optional<Instant> LocalSockets::awaited_date() const {
  std::optional<Instant> earliest;
  for (const Watch& watch : watches_) {
    const Instant date{watch.request.until_ns()};
    if (watch.request.has_until_ns() && in_range(date)) earliest = std::min(earliest.value_or(date), date);
  }
  return earliest;
}

void LocalSockets::reply(Node& node, Duration now, Amend amend) {
  std::erase_if(watches_, [&](const Watch& watch) {
    const v1::WatchReply reply = node.watch(watch.request);
    if (reply.entries().empty() && !reply.complete() && reply.error().empty() && now < watch.expires)
      return false;
    verdicts_.send(watch.route, to_frame(reply));
    return true;
  });
  for (auto& [route, reply] : replies_) {
    if (reply.has_status()) amend(*reply.mutable_status() = node.status());
    events_.send(route, to_frame(reply));
  }
  replies_.clear();
}

// A client's socket can drop what it has not read once the daemon hangs up, so this stays for a moment.
void LocalSockets::refuse_all(const std::string& why) {
  for (const Duration until = steady_now() + kLastWords; steady_now() < until;) {
    for (auto& [route, reply] : std::exchange(replies_, {})) {
      reply.set_error(why);
      events_.send(route, to_frame(reply));
    }
    zmq::pollitem_t item{events_.socket().handle(), 0, ZMQ_POLLIN, 0};
    wait_for(&item, 1, until - steady_now());
    if (const std::optional<Routed> routed = events_.receive(); routed && flaw_of(*routed, request_).empty())
      replies_.emplace_back(routed->route, v1::Reply()).second.set_id(request_.id());
  }
}

}  // namespace skewmon::internal
