// Delivers pushes to the daemon once each and in order, with several on their way at a time. What has no
// answer when the connection comes back is sent again, and the session keeps that from doubling it.
#pragma once

#include <absl/functional/function_ref.h>

#include <deque>

#include "client/sockets.h"
#include "skewmon/v1/client.pb.h"

namespace skewmon::internal {

class Pusher {
 public:
  // Well inside the daemon's limits, and small enough to be answered quickly.
  static constexpr int kEventsPerPush = 2048;
  static constexpr size_t kMostOnTheirWay = 8;

  using OnResult = absl::FunctionRef<void(const v1::Push&, const v1::PushResult&)>;

  explicit Pusher(const std::string& directory);
  Pusher(const Pusher&) = delete;
  Pusher& operator=(const Pusher&) = delete;
  Pusher(Pusher&&) = delete;
  Pusher& operator=(Pusher&&) = delete;
  ~Pusher();

  [[nodiscard]] bool has_room() const { return waiting_.size() < kMostOnTheirWay; }
  [[nodiscard]] bool is_idle() const { return waiting_.empty(); }
  [[nodiscard]] size_t unanswered() const { return waiting_.size(); }
  // How long the oldest push has gone unanswered since the last answer.
  [[nodiscard]] Duration stalled_for() const {
    return is_idle() ? Duration{} : steady_now() - last_progress_;
  }

  // An empty push to fill, which may have the memory of an answered one.
  v1::Push blank();
  void send(v1::Push push);
  // With the session and number that it has. One that has none may be taken twice.
  void send_as_it_is(v1::Push push);
  // Returns on an answer, the timeout, or `wake_fd` becoming readable. Results come in the order of sending.
  void wait(Duration timeout, OnResult on_result, int wake_fd = -1);

 private:
  void transmit();
  void send_all_again();
  bool take_replies(OnResult on_result);

  std::shared_ptr<zmq::context_t> context_;
  zmq::socket_t socket_;
  zmq::socket_t disconnections_;
  std::string session_;
  uint64_t last_number_ = 0;
  uint64_t answered_ = 0;  // pushes, in any session
  std::deque<v1::Request> waiting_;
  std::vector<v1::Push> spare_;
  size_t transmitted_ = 0;  // of `waiting_`
  uint64_t round_ = 0;      // counts the times that all were sent again
  Duration last_progress_;
  Duration last_round_;
};

}  // namespace skewmon::internal
