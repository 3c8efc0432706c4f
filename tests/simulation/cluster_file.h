// The file of a simulated cluster, and the edits that leave its properties' meaning as it is.
#pragma once

#include <array>

#include "config/config.h"
#include "support/random.h"

namespace skewmon::internal {

enum class Stamping : uint8_t { kReplayed, kByDaemon, kByClient };

// The last two have the keys of docs/clocks.md, and calls whose stamps keep to them or do not.
enum class Clocks : uint8_t { kBasic, kTruthful, kLying };

enum class Edit : uint8_t {
  kHostAdded,
  kHostRemoved,
  kSkewRaised,
  kSkewLowered,
  kReplicaAdded,
  kActionsGained,
  kLimits,
  kNames
};
inline constexpr std::array kEditNames{"hosts added",   "hosts removed", "skews raised",
                                       "skews lowered", "new replicas",  "old hosts made replicas",
                                       "of limits",     "of names"};

class ClusterFile {
 public:
  // Both sort before the hosts that are always there, and so shift their ids. Neither monitors anything.
  static constexpr const char* kUnrelated = "bystander";
  static constexpr const char* kReplica = "extra";
  // The property of the calls, unless clocks are basic.
  static constexpr const char* kCalls = "call";

  ClusterFile(Random& random, HostId hosts, Stamping stamping, Clocks clocks, bool uses_relay);

  static std::string name_of(HostId host);
  [[nodiscard]] Config config() const;
  [[nodiscard]] HostId hosts() const { return hosts_; }
  [[nodiscard]] Clocks clocks() const { return clocks_; }
  // Of a lasting host or, as the next one, the replica.
  [[nodiscard]] Duration skew(HostId host) const {
    return (host < hosts_ ? skews_ms_[host] : replica_skew_ms_) * kMillisecond;
  }
  // No edit takes the skew of one of the lasting hosts below this.
  [[nodiscard]] Duration least_skew(HostId host) const { return least_skews_ms_[host] * kMillisecond; }
  [[nodiscard]] bool has_replica() const { return replica_ == Replica::kActive; }
  Edit edit(Random& random);

 private:
  enum class Replica : uint8_t { kAbsent, kIdle, kActive };

  [[nodiscard]] std::string host_text(const std::string& name, int64_t skew_ms,
                                      const std::string& actions) const;
  [[nodiscard]] std::string calls_text(const std::string& monitors) const;
  [[nodiscard]] std::string properties_text() const;

  HostId hosts_;
  Stamping stamping_;
  Clocks clocks_;
  bool uses_relay_;
  uint64_t max_backlog_;
  bool has_unrelated_;
  Replica replica_;
  int64_t replica_skew_ms_;
  std::vector<int64_t> skews_ms_;  // by lasting host, as is the next
  std::vector<int64_t> least_skews_ms_;
  std::vector<std::string> clock_keys_;    // by lasting host, and then the replica's
  std::array<std::string, 5> lookaheads_;  // by property
  uint32_t limit_ = 100'000;               // never binds
  uint32_t renamings_ = 0;
};

}  // namespace skewmon::internal
