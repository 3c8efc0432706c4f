#include "simulation/cluster_file.h"

#include <fmt/core.h>

#include "simulation/clock_keys.h"
#include "support/virtual_cluster.h"

namespace skewmon::internal {

ClusterFile::ClusterFile(Random& random, HostId hosts, Stamping stamping, Clocks clocks, bool uses_relay)
    : hosts_(hosts),
      stamping_(stamping),
      clocks_(clocks),
      uses_relay_(uses_relay),
      // Small enough for checkpoints and trimming, and now and then for a full backlog.
      max_backlog_(random.percent(20) ? 1500 : 4000 + random.below(20'000)),
      has_unrelated_(random.percent(40)),
      replica_(random.percent(40) ? Replica::kIdle : Replica::kAbsent),
      replica_skew_ms_(random.below(6)),
      clock_keys_(hosts + 1) {
  for (HostId host = 0; host < hosts; ++host) {
    skews_ms_.push_back(random.below(4));
    least_skews_ms_.push_back(random.between(0, skews_ms_.back()));
  }
  if (clocks_ == Clocks::kBasic) return;
  for (std::string& keys : clock_keys_) keys = random_clock_keys(random);
  for (std::string& key : lookaheads_) key = random_lookahead(random, &key == &lookaheads_.back() ? 85 : 50);
}

std::string ClusterFile::name_of(HostId host) { return fmt::format("h{:02}", host); }

Edit ClusterFile::edit(Random& random) {
  const uint32_t choice = random.below(100);
  if (choice < 20) {
    has_unrelated_ = !has_unrelated_;
    return has_unrelated_ ? Edit::kHostAdded : Edit::kHostRemoved;
  }
  if (choice < 40 && !has_replica())
    return std::exchange(replica_, Replica::kActive) == Replica::kIdle ? Edit::kActionsGained
                                                                       : Edit::kReplicaAdded;
  if (choice < 75) {
    const HostId host = random.below(std::min<HostId>(hosts_, 3));
    int64_t& skew = skews_ms_[host];
    const bool lowers = skew > least_skews_ms_[host] && random.percent(70);
    skew = lowers ? random.between(least_skews_ms_[host], skew - 1) : skew + random.between(1, 3);
    return lowers ? Edit::kSkewLowered : Edit::kSkewRaised;
  }
  if (choice < 88) {
    limit_ = 50'000 + random.below(100'000);
    return Edit::kLimits;
  }
  ++renamings_;
  return Edit::kNames;
}

std::string ClusterFile::host_text(const std::string& name, int64_t skew_ms,
                                   const std::string& actions) const {
  return fmt::format("[[host]]\nname = \"{}\"\nskew = \"{}ms\"\nactions = [\"noise\", {}]\n{}", name, skew_ms,
                     actions, stamping_ == Stamping::kByClient ? "lateness = \"30ms\"\n" : "");
}

std::string ClusterFile::calls_text(const std::string& monitors) const {
  if (clocks_ == Clocks::kBasic) return {};
  return fmt::format(R"([[property]]
name = "{}"
per_key = true
pattern = "response"
trigger = "send"
response = "recv"
within = "3ms"
alphabet = ["answer", "done"]
causes = [["send", "recv"], ["answer", "done"]]
monitors = [{}]
max_keys = {}
{})",
                     kCalls, monitors, limit_, lookaheads_.back());
}

std::string ClusterFile::properties_text() const {
  std::string monitors;
  for (HostId host = 0; host < hosts_; ++host) {
    if (hosts_ <= 6 || host < 2 || host == 5) monitors += fmt::format("\"{}\", ", name_of(host));
  }
  return fmt::format(R"([[property]]
name = "response"
per_key = true
pattern = "response"
trigger = "request"
response = "reply"
within = "25ms"
causes = [["request", "reply"]]
monitors = [{0}]
max_keys = {1}
{5}
[[property]]
name = "split"
per_key = true
pattern = "mutual_exclusion"
acquire = "login"
release = "logout"
monitors = ["h00", "h01"]
split = true
max_states = {1}
{6}
[[property]]
name = "recurrence"
rearm = true
pattern = "recurrence"
action = "h01/reply"
within = "90ms"
monitors = [{0}]
{7}
[[property]]
name = "written"
rearm = true
clocks = ["x{2}"]
initial = "{3}"
accepting = ["*"]
edges = [
  {{ from = "{3}", on = "h00/login", reset = ["x{2}"], to = "{4}" }},
  {{ from = "{4}", on = "h01/logout", to = "{3}" }},
  {{ from = "{4}", after = "x{2} > 60ms", to = "violated" }},
]
monitors = ["h00", "h01"]
{8}
{9})",
                     monitors, limit_, renamings_, renamings_ % 2 == 0 ? "one" : "other",
                     renamings_ % 2 == 0 ? "other" : "one", lookaheads_[0], lookaheads_[1], lookaheads_[2],
                     lookaheads_[3], calls_text(monitors));
}

Config ClusterFile::config() const {
  std::string text =
      fmt::format("time_unit = \"ns\"\norigin = {}\n[daemon]\nheartbeat = \"40ms\"\nmax_delay = \"0s\"\n",
                  (VirtualCluster::kEpoch - 10 * kMillisecond).ns);
  for (HostId host = 0; host < hosts_; ++host) {
    std::string actions = fmt::format(R"("login", "logout", "{}")", host % 2 == 0 ? "request" : "reply");
    if (clocks_ != Clocks::kBasic) actions += host % 2 == 0 ? R"(, "send", "done")" : R"(, "recv", "answer")";
    text += host_text(name_of(host), skews_ms_[host], actions) + clock_keys_[host];
    if (uses_relay_ && host == 2) text += "relays = [\"h00\", \"h01\"]\n";
    if (host == hosts_ - 1) text += "collect = [\"h00\"]\n";
  }
  if (has_unrelated_) text += host_text(kUnrelated, 9, "");
  if (replica_ != Replica::kAbsent)
    text += host_text(kReplica, replica_skew_ms_,
                      has_replica() ? R"("login", "logout", "request", "reply")" : "") +
            clock_keys_.back();
  Config config = parse_config(text + properties_text(), "simulation");
  config.daemon.max_backlog = max_backlog_;
  return config;
}

}  // namespace skewmon::internal
