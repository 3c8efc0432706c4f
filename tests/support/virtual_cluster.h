// Nodes in one process, joined by a network that the test controls, on a clock that it moves.
//
// A HostId here numbers a member: the hosts of the first file, then those that were added. Members find each
// other by name, so their files may give a host different ids.
#pragma once

#include <deque>
#include <map>

#include "node/node.h"

namespace skewmon::internal {

class VirtualCluster {
 public:
  static constexpr Instant kEpoch{1'800'000'000'000'000'000};

  // The delay of each copy of a message: none to lose it, two to repeat it.
  using Network = std::function<std::vector<Duration>(HostId from, HostId to)>;
  // Gets a reply once it could have left the daemon.
  using OnReply = std::function<void(const v1::Reply&)>;

  struct Member {
    std::string name;
    Config config;  // for its next start
    std::unique_ptr<Journal> journal;
    std::unique_ptr<Node> node;  // empty while it is down
    Duration clock_offset;
    std::string boot = "first boot";
    bool is_frozen = false;
    uint64_t bytes_received = 0;
    Duration step_time;  // of a step that leaves work for the next
    Duration stepping_until;
    uint64_t steps = 0;
    Duration busy;  // real time spent in the node
    std::vector<std::pair<OnReply, v1::Reply>> replies;
    std::optional<Duration> step_at;
  };

  VirtualCluster(bool replay, uint64_t seed);
  // With a member for each host. No daemon is up yet.
  VirtualCluster(const Config& config, bool replay, uint64_t seed = 0);

  [[nodiscard]] Duration elapsed() const { return elapsed_; }
  [[nodiscard]] Now now(HostId host) const {
    return {kEpoch + elapsed_ + members_[host].clock_offset, elapsed_};
  }
  Member& operator[](HostId host) { return members_[host]; }
  void set_network(Network network) { network_ = std::move(network); }

  [[nodiscard]] HostId size() const { return static_cast<HostId>(members_.size()); }
  // It is not up yet.
  HostId add(const std::string& name, const Config& config);
  void start(HostId host);
  void start_all();
  // Whatever the node has not committed is lost, and so are the replies that it has not sent.
  void crash(HostId host);
  void stop(HostId host);
  void lose_journal(HostId host);
  // Runs `action` on a node that is up, and lets it step soon after.
  void with_node(HostId host, const std::function<void(Node&)>& action);
  void request(HostId host, const v1::Request& request, const OnReply& on_reply);

  void after(Duration delay, std::function<void()> action);
  void run_for(Duration duration);

  std::vector<v1::Entry> entries(HostId host);

 private:
  void schedule_step(HostId host, Duration at);
  void step(HostId host);
  [[nodiscard]] HostId member_for(const Node& node, HostId peer) const;
  void send(HostId from, HostId to, const v1::PeerMessage& message, bool is_demand);

  bool replay_;
  uint64_t starts_;
  Duration elapsed_;
  std::deque<Member> members_;
  std::map<std::string, HostId> by_name_;
  Network network_;
  std::multimap<Duration, std::function<void()>> agenda_;
};

}  // namespace skewmon::internal
