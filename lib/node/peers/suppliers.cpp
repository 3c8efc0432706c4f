#include "node/peers/suppliers.h"

#include <algorithm>

#include "stored/skews.h"

namespace skewmon::internal {

Suppliers::Suppliers(Journal& journal, Streams& streams, VerdictLog& verdicts, Envelope& envelope,
                     HostId self, uint64_t seed)
    : journal_(journal),
      streams_(streams),
      verdicts_(verdicts),
      envelope_(envelope),
      self_(self),
      random_(seed) {}

// Every receiver makes a new attempt, so that batches filtered for the old interests are not taken.
void Suppliers::configure(const Config& config, const Judge& judge) {
  hosts_ = config.hosts;
  relayed_ = config.deployments[self_].relays;
  interests_.clear();
  suppliers_.clear();
  for (HostId host = 0; host < hosts_->size(); ++host) {
    const bool relayed = std::binary_search(relayed_.begin(), relayed_.end(), host);
    if (host == self_ || (!relayed && !judge.listens_to(host))) continue;
    v1::Demand& demand = interests_[host];
    demand.set_host(host);
    if (relayed) {
      v1::Demand::Interest& all = *demand.add_interests();
      for (uint32_t action = 0; action < streams_[host]->action_count(); ++action) all.add_actions(action);
    } else {
      judge.add_interests(host, demand);
    }
    suppliers_[host].receivers.emplace(host, random_() | 1U);
  }
  for (HostId relay = 0; relay < hosts_->size(); ++relay) {
    for (const HostId host : config.deployments[relay].relays) {
      if (relay != self_ && interests_.contains(host))
        suppliers_[relay].receivers.emplace(host, random_() | 1U);
    }
  }
  // Their answers to a probe say when they have taken the keys up.
  for (const HostId successor : judge.successors()) suppliers_.try_emplace(successor);
  for (const HostId source : config.deployments[self_].collect) {
    suppliers_[source].verdicts.emplace(journal_, (*hosts_)[source].name, random_() | 1U);
  }
}

std::vector<HostId> Suppliers::peers() const {
  std::vector<HostId> peers;
  peers.reserve(suppliers_.size());
  for (const auto& [peer, supplier] : suppliers_) peers.push_back(peer);
  return peers;
}

void Suppliers::on_supplies(HostId peer, v1::PeerMessage& message, absl::FunctionRef<bool(HostId)> has_room) {
  const auto supplier = suppliers_.find(peer);
  if (supplier == suppliers_.end()) return;
  const std::string& name = (*hosts_)[peer].name;
  for (v1::Supply& supply : *message.mutable_supplies()) {
    const HostId host = supply.host();
    const auto receiver = supplier->second.receivers.find(host);
    if (receiver == supplier->second.receivers.end()) {
      if (host != peer)
        envelope_.refuse(name, "it holds the events of a host that the sender is not declared to relay");
      continue;
    }
    if (!receiver->second.is_current(supply) || !has_room(host)) continue;
    Stream& stream = *streams_[host];
    std::optional<std::string> flaw;
    if (supply.epoch() == 0 || !in_range({supply.start_ns()})) flaw = "its epoch or start is out of range";
    // Release 0.1.0 sends none.
    const std::optional<SkewHistory> skews =
        supply.skews().empty() ? SkewHistory((*hosts_)[host].skew) : decode(supply.skews());
    if (!skews) flaw = "its skews are out of range or of order";
    for (const v1::Batch& batch : supply.batches()) {
      if (!flaw) flaw = flaw_of(batch, stream.action_count());
    }
    if (flaw) {
      envelope_.refuse(name, "a batch is malformed: " + *flaw);
    } else if (enter_epoch(peer, supply)) {
      stream.adopt_skews(*skews, stream.highest_stamp());
      receiver->second.on_supply(supply, stream);
      if (!std::binary_search(relayed_.begin(), relayed_.end(), host)) stream.mark_incomplete();
    }
  }
  if (std::optional<VerdictReceiver>& verdicts = supplier->second.verdicts;
      verdicts && message.has_verdict_supply()) {
    verdicts->on_supply(*message.mutable_verdict_supply(), verdicts_);
  }
}

// A relay may still be passing on an epoch that the host has left, so only the host can go back in time.
bool Suppliers::enter_epoch(HostId peer, const v1::Supply& supply) {
  Stream& stream = *streams_[supply.host()];
  const v1::StoredStream& state = stream.state();
  if (supply.epoch() == state.epoch()) return true;
  if (stream.gaps().is_retired(supply.epoch())) return false;
  if (state.epoch() != 0 && peer != supply.host() && supply.start_ns() <= state.start_ns()) return false;
  stream.begin_epoch(supply.epoch(), Instant{supply.start_ns()});
  return true;
}

void Suppliers::demand(std::optional<Instant> probe, const std::vector<std::optional<Instant>>& wanted,
                       const Consumers& consumers, std::vector<Outgoing>& out) {
  for (auto& [peer, supplier] : suppliers_) {
    v1::PeerMessage message;
    for (auto& [host, receiver] : supplier.receivers) {
      if (!probe && !receiver.has_news(*streams_[host], wanted[host])) continue;
      v1::Demand& demand = *message.add_demands() = interests_[host];
      receiver.demand(*streams_[host], wanted[host], demand);
      for (const auto& [consumer, position] : consumers.positions(host))
        (*demand.mutable_relayed_positions())[consumer] = position;
    }
    if (supplier.verdicts && (probe || supplier.verdicts->has_news()))
      supplier.verdicts->demand(*message.mutable_verdict_demand());
    if (probe) message.mutable_probe()->set_asked_ns(probe->ns);
    if (message.demands().empty() && !message.has_verdict_demand() && !probe) continue;
    envelope_.address(message, (*hosts_)[peer].name);
    out.push_back({peer, std::move(message)});
  }
}

}  // namespace skewmon::internal
