#include "node/peers/consumers.h"

#include <algorithm>

namespace skewmon::internal {
namespace {

// Leaves room in a frame for one more stream's batches.
constexpr size_t kBytesPerMessage = 1U << 20U;

constexpr Duration kGuestPatience = 5 * kMinute;

bool needs_stream(const Config& config, HostId consumer, HostId host) {
  const std::vector<HostId>& relayed = config.deployments[consumer].relays;
  return std::binary_search(relayed.begin(), relayed.end(), host) ||
         std::any_of(config.properties.begin(), config.properties.end(), [&](const PropertyPtr& property) {
           return property->spec().is_monitored_by(consumer) &&
                  std::binary_search(property->listened().begin(), property->listened().end(), host);
         });
}

}  // namespace

Consumers::Consumers(Streams& streams, VerdictLog& verdicts, Envelope& envelope, const Config& config,
                     HostId self)
    : streams_(streams), verdicts_(verdicts), envelope_(envelope), hosts_(config.hosts), self_(self) {
  configure(config);
}

// Events are kept for every daemon that needs them by this file, even before it first asks.
void Consumers::configure(const Config& config) {
  std::vector<HostId> hosts = config.deployments[self_].relays;
  hosts.push_back(self_);
  served_.clear();
  consumers_.clear();
  for (const HostId host : hosts) {
    Served& served = served_[host];
    for (HostId consumer = 0; consumer < hosts_->size(); ++consumer) {
      if (consumer != self_ && consumer != host && needs_stream(config, consumer, host))
        served.positions[consumer] = 0;
    }
  }
}

void Consumers::on_demands(HostId peer, const v1::PeerMessage& message, Instant wall) {
  Consumer& consumer = consumers_[peer];
  if (message.has_probe()) {
    consumer.probe = message.probe();
    consumer.probe->set_answered_ns(wall.ns);
  }
  for (const v1::Demand& demand : message.demands()) {
    if (!serves(demand.host())) continue;
    note_positions(peer, demand, wall);
    consumer.senders[demand.host()].on_demand(demand, message.has_probe(), *streams_[demand.host()]);
  }
  if (message.has_verdict_demand()) {
    if (!consumer.verdicts) consumer.verdicts.emplace();
    consumer.verdicts->on_demand(message.verdict_demand(), message.has_probe(),
                                 streams_[self_]->state().epoch());
  }
  // A heartbeat lists all that the peer wants.
  if (!message.has_probe()) return;
  for (auto& [host, served] : served_) {
    const auto asks = [&, wanted = host](const v1::Demand& demand) { return demand.host() == wanted; };
    if (std::none_of(message.demands().begin(), message.demands().end(), asks)) consumer.senders.erase(host);
  }
}

void Consumers::note_positions(HostId peer, const v1::Demand& demand, Instant wall) {
  Served& served = served_[demand.host()];
  const uint64_t epoch = streams_[demand.host()]->state().epoch();
  if (std::exchange(served.epoch, epoch) != epoch) {
    for (auto& [consumer, position] : served.positions) position = 0;
  }
  if (served.positions.try_emplace(peer, 0).second || served.guests.contains(peer))
    served.guests[peer] = wall;
  if (demand.epoch() != epoch) return;
  served.positions[peer] = std::max(served.positions[peer], demand.position());
  for (const auto& [consumer, position] : demand.relayed_positions()) {
    if (const auto known = served.positions.find(consumer); known != served.positions.end()) {
      known->second = std::max(known->second, std::min(position, demand.position()));
    }
  }
}

void Consumers::dismiss_guests(Instant wall) {
  for (auto& [host, served] : served_) {
    for (auto guest = served.guests.begin(); guest != served.guests.end();) {
      const bool has_left = wall - guest->second > kGuestPatience;
      if (has_left) served.positions.erase(guest->first);
      guest = has_left ? served.guests.erase(guest) : std::next(guest);
    }
  }
}

bool Consumers::supply(bool eager, std::vector<Outgoing>& out) {
  bool has_more = false;
  for (auto& [peer, consumer] : consumers_) {
    v1::PeerMessage message;
    if (consumer.probe) *message.mutable_probe() = *std::exchange(consumer.probe, std::nullopt);
    if (v1::VerdictSupply supply;
        consumer.verdicts && consumer.verdicts->supply(verdicts_, streams_[self_]->state().epoch(),
                                                       (*hosts_)[self_].name, supply)) {
      *message.mutable_verdict_supply() = std::move(supply);
    }
    const auto send = [&, to = peer] {
      envelope_.address(message, (*hosts_)[to].name);
      out.push_back({to, std::exchange(message, {})});
    };
    for (auto& [host, sender] : consumer.senders) {
      if (v1::Supply supply; sender.supply(*streams_[host], eager, supply)) {
        if (!message.supplies().empty() && message.ByteSizeLong() > kBytesPerMessage) send();
        supply.set_host(host);
        *message.add_supplies() = std::move(supply);
      }
      has_more |= sender.has_more(*streams_[host]);
    }
    if (message.has_probe() || message.has_verdict_supply() || !message.supplies().empty()) send();
  }
  return has_more;
}

std::map<HostId, uint64_t> Consumers::positions(HostId host) const {
  const auto served = served_.find(host);
  if (served == served_.end()) return {};
  std::map<HostId, uint64_t> known = served->second.positions;
  for (auto& [consumer, position] : known) {
    if (served->second.epoch != streams_[host]->state().epoch()) position = 0;
  }
  return known;
}

std::optional<std::pair<HostId, uint64_t>> Consumers::slowest(HostId host) const {
  const std::map<HostId, uint64_t> known = positions(host);
  if (known.empty()) return std::nullopt;
  return *std::min_element(known.begin(), known.end(),
                           [](const auto& a, const auto& b) { return a.second < b.second; });
}

void Consumers::lower_wanted(std::vector<std::optional<Instant>>& wanted) const {
  for (const auto& [peer, consumer] : consumers_) {
    for (const auto& [host, sender] : consumer.senders) {
      if (const std::optional<Instant> theirs = sender.wanted();
          theirs && theirs > streams_[host]->watermark()) {
        wanted[host] = std::min(wanted[host].value_or(*theirs), *theirs);
      }
    }
  }
}

}  // namespace skewmon::internal
