// The daemons that take events or verdicts from this one.
#pragma once

#include <map>

#include "link/sender.h"
#include "node/peers/envelope.h"
#include "node/peers/verdict_sharing.h"
#include "node/store/stream.h"

namespace skewmon::internal {

class Consumers {
 public:
  // The references must outlive this.
  Consumers(Streams& streams, VerdictLog& verdicts, Envelope& envelope, const Config& config, HostId self);

  void configure(const Config& config);
  // Needs a message that the envelope agrees with. `wall` is this host's clock.
  void on_demands(HostId peer, const v1::PeerMessage& message, Instant wall);
  // A guest asks for a stream that it does not need by this file, as while it hands over its keys. Nothing is
  // kept for one that has stopped asking.
  void dismiss_guests(Instant wall);
  // The streams must be committed. Returns true when more can be sent at once.
  bool supply(bool eager, std::vector<Outgoing>& out);

  // This host's own stream, and those that it relays.
  [[nodiscard]] bool serves(HostId host) const { return served_.contains(host); }
  // By consumer, the position in the host's stream that it is known to have.
  [[nodiscard]] std::map<HostId, uint64_t> positions(HostId host) const;
  // The consumer that is furthest behind in the host's stream, and its position.
  [[nodiscard]] std::optional<std::pair<HostId, uint64_t>> slowest(HostId host) const;
  void lower_wanted(std::vector<std::optional<Instant>>& wanted) const;

 private:
  struct Consumer {
    std::map<HostId, Sender> senders;
    std::optional<VerdictSender> verdicts;
    std::optional<v1::Probe> probe;
  };
  struct Served {
    uint64_t epoch = 0;
    std::map<HostId, uint64_t> positions;
    std::map<HostId, Instant> guests;  // when each last asked
  };

  void note_positions(HostId peer, const v1::Demand& demand, Instant wall);

  Streams& streams_;
  VerdictLog& verdicts_;
  Envelope& envelope_;
  std::shared_ptr<const Hosts> hosts_;
  HostId self_;
  std::map<HostId, Served> served_;
  std::map<HostId, Consumer> consumers_;
};

}  // namespace skewmon::internal
