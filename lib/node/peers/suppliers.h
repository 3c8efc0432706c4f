// The daemons that this one takes events or verdicts from. A host's stream is asked of the host and of all
// its relays at once, so whichever path is up delivers it.
#pragma once

#include <map>
#include <random>

#include "link/receiver.h"
#include "node/judge/judge.h"
#include "node/peers/consumers.h"

namespace skewmon::internal {

class Suppliers {
 public:
  // The references must outlive this. Call configure() next.
  Suppliers(Journal& journal, Streams& streams, VerdictLog& verdicts, Envelope& envelope, HostId self,
            uint64_t seed);

  void configure(const Config& config, const Judge& judge);
  [[nodiscard]] std::vector<HostId> peers() const;

  // Needs a message that the envelope agrees with. A stream that `has_room` denies is left for later.
  void on_supplies(HostId peer, v1::PeerMessage& message, absl::FunctionRef<bool(HostId)> has_room);
  // The streams must be committed. With `probe`, this is a heartbeat, and every peer is sent one.
  void demand(std::optional<Instant> probe, const std::vector<std::optional<Instant>>& wanted,
              const Consumers& consumers, std::vector<Outgoing>& out);

 private:
  struct Supplier {
    std::map<HostId, Receiver> receivers;
    std::optional<VerdictReceiver> verdicts;
  };

  bool enter_epoch(HostId peer, const v1::Supply& supply);

  Journal& journal_;
  Streams& streams_;
  VerdictLog& verdicts_;
  Envelope& envelope_;
  HostId self_;
  std::mt19937_64 random_;
  std::shared_ptr<const Hosts> hosts_;
  std::vector<HostId> relayed_;
  std::map<HostId, v1::Demand> interests_;  // by the host of a stream
  std::map<HostId, Supplier> suppliers_;
};

}  // namespace skewmon::internal
