// The part of a peer message that says who is speaking, and of which cluster.
#pragma once

#include <map>
#include <set>

#include "config/config.h"
#include "node/judge/judge.h"
#include "node/store/verdict_log.h"
#include "skewmon/v1/peer.pb.h"

namespace skewmon::internal {

struct Outgoing {
  HostId peer = 0;
  v1::PeerMessage message;
};

class Envelope {
 public:
  Envelope(const Config& config, HostId self, bool replay, VerdictLog& verdicts);

  void configure(const Config& config, std::optional<Instant> keys_taken_up);

  [[nodiscard]] const std::string& facts() const { return facts_; }
  // Fills in the sender and the cluster and, for a peer that disagrees, our facts.
  void address(v1::PeerMessage& message, const std::string& peer) const;
  // False, with a notice, for a message of another version or cluster.
  bool agrees(const v1::PeerMessage& message);
  [[nodiscard]] bool disagrees(const std::string& peer) const { return disagreeing_.contains(peer); }
  // Of the peers that were last heard to share out keys as this daemon does.
  [[nodiscard]] const KeysTakenUp& sharing_alike() const { return sharing_alike_; }
  // A notice that something from the network was not used. It is not repeated.
  void reject(const std::string& peer, const std::string& message);
  void refuse(const std::string& peer, const std::string& why);

 private:
  void compare_sharing(const v1::PeerMessage& message);

  VerdictLog& verdicts_;
  std::string self_;
  std::string facts_;
  uint64_t cluster_;
  uint64_t sharing_;
  std::optional<Instant> keys_taken_up_;
  KeysTakenUp sharing_alike_;
  std::set<std::string> sharing_otherwise_;
  std::map<std::string, bool> disagreeing_;  // whether a notice has said so
  std::set<std::string> refusals_;
};

}  // namespace skewmon::internal
