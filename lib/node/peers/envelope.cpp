#include "node/peers/envelope.h"

#include <fmt/core.h>

#include "base/hash.h"
#include "base/limits.h"
#include "base/text.h"
#include "base/version.h"
#include "node/peers/agreement.h"

namespace skewmon::internal {

Envelope::Envelope(const Config& config, HostId self, bool replay, VerdictLog& verdicts)
    : verdicts_(verdicts),
      self_((*config.hosts)[self].name),
      facts_(agreed_facts(config, replay)),
      cluster_(stable_hash(facts_)),
      sharing_(sharing_of(config)) {}

void Envelope::configure(const Config& config, std::optional<Instant> keys_taken_up) {
  if (std::exchange(sharing_, sharing_of(config)) != sharing_of(config)) sharing_alike_.clear();
  keys_taken_up_ = keys_taken_up;
}

void Envelope::address(v1::PeerMessage& message, const std::string& peer) const {
  message.set_version(kProtocolVersion);
  message.set_sender(self_);
  message.set_cluster(cluster_);
  message.set_sharing(sharing_);
  if (keys_taken_up_) message.set_keys_taken_up_ns(keys_taken_up_->ns);
  if (disagrees(peer)) message.set_disagreement(facts_.substr(0, facts_.rfind('\n', kLargestPush)));
}

bool Envelope::agrees(const v1::PeerMessage& message) {
  const std::string& peer = message.sender();
  if (message.version() == kProtocolVersion && message.cluster() == cluster_) {
    if (const auto known = disagreeing_.extract(peer); !known.empty() && known.mapped()) {
      verdicts_.notice("recovered", peer, "host " + quote(peer) + " agrees with this daemon's file again");
    }
    compare_sharing(message);
    return true;
  }
  if (peer.size() > kLongestName || (disagreeing_.size() >= kMostHosts && !disagrees(peer))) return false;
  bool& told = disagreeing_[peer];
  // Until the peer knows of the disagreement, its messages do not say what it is.
  if (told || (message.version() == kProtocolVersion && message.disagreement().empty())) return false;
  told = true;
  const std::string difference =
      message.version() == kProtocolVersion
          ? first_difference(facts_, message.disagreement(), "there")
          : fmt::format("it speaks protocol {}, and this release {}", message.version(), kProtocolVersion);
  verdicts_.notice("mismatch", peer,
                   fmt::format("host {} disagrees with this daemon, so none of its data is used: {}; give "
                               "every daemon the same file",
                               quote(peer), difference));
  return false;
}

void Envelope::compare_sharing(const v1::PeerMessage& message) {
  const std::string& peer = message.sender();
  if (message.sharing() != sharing_) sharing_alike_.erase(peer);
  if (message.sharing() == sharing_) {
    const Instant taken_up = std::clamp(Instant{message.keys_taken_up_ns()}, kFirstInstant, kLastInstant);
    if (peer.size() <= kLongestName && sharing_alike_.size() < kMostHosts)
      sharing_alike_[peer] = message.has_keys_taken_up_ns() ? std::optional(taken_up) : std::nullopt;
    if (sharing_otherwise_.erase(peer) > 0)
      verdicts_.notice("recovered", peer,
                       "host " + quote(peer) + " shares out keys as this daemon does again");
  } else if (peer.size() <= kLongestName && sharing_otherwise_.size() < kMostHosts &&
             sharing_otherwise_.insert(peer).second) {
    verdicts_.notice("mismatch", peer,
                     "host " + quote(peer) +
                         " has other `split` properties or `monitors` for them, so keys may be "
                         "judged twice; reload every daemon with the same file");
  }
}

void Envelope::reject(const std::string& peer, const std::string& message) {
  if (refusals_.size() < kMostHosts && refusals_.insert(message).second)
    verdicts_.notice("rejected", peer, message);
}

void Envelope::refuse(const std::string& peer, const std::string& why) {
  reject(peer, fmt::format("refused a message from host {}: {}", quote(peer), why));
}

}  // namespace skewmon::internal
