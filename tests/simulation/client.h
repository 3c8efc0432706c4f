// A client of one simulated daemon. It retries each push until that is answered, and keeps what was accepted.
#pragma once

#include "support/random.h"
#include "support/virtual_cluster.h"

namespace skewmon::internal {

// Faults end then.
inline constexpr Duration kTroubledTime = 1200 * kMillisecond;

struct AcceptedEvent {
  std::string action;
  std::string key;
  Instant stamp;
  std::string instance;  // as it was pushed, as is the next
  std::optional<Duration> skew;
};

class SimulatedClient {
 public:
  // The references must outlive this.
  SimulatedClient(VirtualCluster& cluster, HostId host, Random& random)
      : cluster_(cluster), host_(host), random_(random) {}

  // `stamp` is the one that the event has or should get. A heartbeat is pushed again when it is refused.
  void push(const v1::Event& event, Instant stamp);
  void keep_retrying();

  [[nodiscard]] bool is_waiting() const { return !unanswered_.empty(); }
  // In the order in which the daemon took them.
  [[nodiscard]] const std::vector<AcceptedEvent>& accepted() const { return accepted_; }

 private:
  struct Unanswered {
    v1::Request request;
    Instant stamp;
  };

  bool loses(uint32_t percent) { return cluster_.elapsed() < kTroubledTime && random_.percent(percent); }
  void transmit(v1::Request& request);
  void on_reply(const v1::Reply& reply);

  VirtualCluster& cluster_;
  HostId host_;
  Random& random_;
  std::deque<Unanswered> unanswered_;
  uint64_t pushes_ = 0;
  std::vector<AcceptedEvent> accepted_;
};

}  // namespace skewmon::internal
