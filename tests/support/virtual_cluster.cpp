#include "support/virtual_cluster.h"

#include <chrono>

#include "base/version.h"

namespace skewmon::internal {
namespace {

// From taking something in to committing it, which is when a crash does most harm.
constexpr Duration kStepDelay = 200 * kMicrosecond;

template <typename Work>
void timed(Duration& total, Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  total.ns += std::chrono::nanoseconds(std::chrono::steady_clock::now() - start).count();
}

}  // namespace

VirtualCluster::VirtualCluster(bool replay, uint64_t seed)
    : replay_(replay),
      starts_(seed << 20U),
      network_([](HostId, HostId) { return std::vector{100 * kMicrosecond}; }) {}

VirtualCluster::VirtualCluster(const Config& config, bool replay, uint64_t seed)
    : VirtualCluster(replay, seed) {
  for (HostId host = 0; host < config.hosts->size(); ++host) add((*config.hosts)[host].name, config);
}

HostId VirtualCluster::add(const std::string& name, const Config& config) {
  const HostId host = by_name_[name] = size();
  members_.push_back({name, config});
  lose_journal(host);
  return host;
}

HostId VirtualCluster::member_for(const Node& node, HostId peer) const {
  return by_name_.at((*node.config().hosts)[peer].name);
}

void VirtualCluster::start(HostId host) {
  Member& member = members_[host];
  member.node =
      std::make_unique<Node>(member.config, member.config.hosts->host_named(member.name), *member.journal,
                             NodeOptions{replay_, ++starts_, member.boot, {}}, now(host));
  schedule_step(host, elapsed_);
}

void VirtualCluster::start_all() {
  for (HostId host = 0; host < members_.size(); ++host) start(host);
}

void VirtualCluster::crash(HostId host) {
  Member& member = members_[host];
  member.node.reset();
  member.journal->roll_back();
  member.replies.clear();
  member.step_at.reset();
}

void VirtualCluster::stop(HostId host) {
  with_node(host, [](Node& node) { node.stop(); });
  crash(host);
}

void VirtualCluster::lose_journal(HostId host) {
  members_[host].node.reset();
  members_[host].journal = std::make_unique<Journal>(":memory:", false);
  crash(host);
}

void VirtualCluster::with_node(HostId host, const std::function<void(Node&)>& action) {
  Member& member = members_[host];
  if (!member.node || member.is_frozen) return;
  if (elapsed_ >= member.stepping_until) member.node->set_time(now(host));
  timed(member.busy, [&] { action(*member.node); });
  schedule_step(host, elapsed_ + kStepDelay);
}

void VirtualCluster::request(HostId host, const v1::Request& request, const OnReply& on_reply) {
  with_node(host,
            [&](Node& node) { members_[host].replies.emplace_back(on_reply, node.on_request(request)); });
}

void VirtualCluster::schedule_step(HostId host, Duration at) {
  at = std::max(at, members_[host].stepping_until);
  std::optional<Duration>& planned = members_[host].step_at;
  if (planned && *planned <= at) return;
  planned = at;
  agenda_.emplace(at, [this, host, at] {
    if (members_[host].step_at == at) step(host);
  });
}

void VirtualCluster::step(HostId host) {
  Member& member = members_[host];
  member.step_at.reset();
  if (member.is_frozen) return schedule_step(host, elapsed_ + kMillisecond);
  member.node->set_time(now(host));
  ++member.steps;
  NodeOutput output;
  timed(member.busy, [&] { output = member.node->step(); });
  if (member.step_time > Duration{} && member.node->next_step() <= elapsed_) {
    member.stepping_until = elapsed_ + member.step_time;
    after(member.step_time, [this, host] {
      if (members_[host].node) members_[host].node->end_step(now(host));
    });
  }
  schedule_step(host, std::max(member.node->next_step(), elapsed_ + kMicrosecond));
  for (const Outgoing& demand : output.demands)
    send(host, member_for(*member.node, demand.peer), demand.message, true);
  for (const Outgoing& supply : output.supplies)
    send(host, member_for(*member.node, supply.peer), supply.message, false);
  for (const auto& [on_reply, reply] : std::exchange(member.replies, {})) on_reply(reply);
}

void VirtualCluster::send(HostId from, HostId to, const v1::PeerMessage& message, bool is_demand) {
  for (const Duration delay : network_(from, to)) {
    after(delay, [=, this, bytes = message.SerializeAsString()] {
      with_node(to, [&](Node& node) {
        members_[to].bytes_received += bytes.size();
        v1::PeerMessage received;
        received.ParseFromString(bytes);
        if (is_demand) {
          if (v1::PeerMessage answer; !node.on_demands(received, answer)) send(to, from, answer, false);
        } else if (const std::optional<HostId> peer = node.config().hosts->find_host(members_[from].name)) {
          node.on_supplies(*peer, received);
        }
      });
    });
  }
}

void VirtualCluster::after(Duration delay, std::function<void()> action) {
  agenda_.emplace(elapsed_ + delay, std::move(action));
}

void VirtualCluster::run_for(Duration duration) {
  const Duration end = elapsed_ + duration;
  while (!agenda_.empty() && agenda_.begin()->first <= end) {
    const auto next = agenda_.extract(agenda_.begin());
    elapsed_ = next.key();
    next.mapped()();
  }
  elapsed_ = end;
}

std::vector<v1::Entry> VirtualCluster::entries(HostId host) {
  std::vector<v1::Entry> all;
  v1::WatchRequest request;
  request.set_version(kProtocolVersion);
  for (request.set_from(1);;) {
    const v1::WatchReply reply = members_[host].node->watch(request);
    if (reply.entries().empty()) return all;
    all.insert(all.end(), reply.entries().begin(), reply.entries().end());
    request.set_from(reply.next());
  }
}

}  // namespace skewmon::internal
