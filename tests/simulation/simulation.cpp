#include "simulation/simulation.h"

#include <fmt/core.h>

#include <numeric>
#include <set>

#include "base/version.h"
#include "simulation/calls.h"
#include "simulation/oracle.h"

namespace skewmon::internal {
namespace {

// Every deadline of the file has passed by then.
constexpr Instant kJudgedThrough = VirtualCluster::kEpoch + kTroubledTime + 100 * kMillisecond;
// For an edit to reach every daemon.
constexpr Duration kLongestRollOut = 250 * kMillisecond;
// From one start to the next. Any sooner, a daemon's reserved watermark lies ahead, and it suspects its
// clock.
constexpr Duration kQuickestRestart = 10 * kMillisecond;

// A third of the seeds of each stamping, but for the large clusters.
Clocks clocks_of(uint64_t seed) {
  if (seed / 3 % 3 != 1 || seed % 25 == 0) return Clocks::kBasic;
  return seed / 9 % 2 == 0 ? Clocks::kLying : Clocks::kTruthful;
}

class Simulation {
 public:
  explicit Simulation(uint64_t seed)
      : random_(seed),
        hosts_(seed % 25 == 0 ? 50 - static_cast<HostId>(seed % 37) : 2 + random_.below(5)),
        stamping_(static_cast<Stamping>(seed % 3)),
        uses_relay_(hosts_ >= 3 && random_.percent(35)),
        file_(random_, hosts_, stamping_, clocks_of(seed), uses_relay_),
        config_(file_.config()),
        cluster_(stamping_ == Stamping::kReplayed, seed),
        calls_(file_, cluster_, random_) {
    result_.hosts = hosts_;
    for (HostId host = 0; host < hosts_; ++host) {
      const int64_t skew = file_.least_skew(host).ns;
      cluster_[cluster_.add(ClusterFile::name_of(host), config_)].clock_offset = {
          random_.between(-skew, skew)};
    }
    for (const char* name : {ClusterFile::kReplica, ClusterFile::kUnrelated}) cluster_.add(name, config_);
    for (HostId host = 0; host < cluster_.size(); ++host) clients_.emplace_back(cluster_, host, random_);
    starts_.resize(cluster_.size());
  }

  SimulationResult run() {
    plan();
    cluster_.run_for(kTroubledTime);
    for (HostId host = 0; stamping_ == Stamping::kReplayed && host < cluster_.size(); ++host) {
      v1::Event heartbeat;
      heartbeat.set_stamp_ns((kJudgedThrough + kSecond).ns);
      clients_[host].push(heartbeat, {});
    }
    for (int tenths = 0; tenths < 100 && !has_settled(); ++tenths) cluster_.run_for(100 * kMillisecond);
    if (!has_settled()) throw std::runtime_error("the cluster did not catch up after the faults ended");
    cluster_.run_for(200 * kMillisecond);
    compare();
    return result_;
  }

 private:
  void plan() {
    cluster_.set_network([this](HostId from, HostId to) { return delays(from, to); });
    for (HostId host = 0; host < cluster_.size(); ++host) {
      cluster_.after(random_.between(0, 60) * kMillisecond, [this, host] { start(host); });
      clients_[host].keep_retrying();
    }
    for (uint32_t count = 100 + random_.below(is_sharp() ? 50 : 200); count > 0; --count)
      cluster_.after(some_time(), [this] { happen(random_.below(hosts_ + 1)); });
    for (uint32_t count = is_sharp() ? 10 + random_.below(20) : 0; count > 0; --count) plan_call();
    for (uint32_t count = random_.below(8); count > 0; --count)
      cluster_.after(some_time(), [this] { crash_one(); });
    for (uint32_t count = random_.below(4); count > 0; --count)
      cluster_.after(some_time(), [this] { partition(); });
    for (uint32_t count = hosts_ > 6 ? 1 : random_.below(5); count > 0; --count)
      cluster_.after(some_time(kTroubledTime - kLongestRollOut), [this] { edit(); });
  }

  void plan_call() {
    const Duration start = some_time(kTroubledTime - kLongestCall);
    for (const CallEvent& made : calls_.next(*config_.hosts))
      cluster_.after(start + made.stamped_after, [this, made] { push(made.host, made.event, {}); });
    // Few checkpoints would otherwise have a run that knows events ahead.
    if (random_.percent(25))
      cluster_.after(start + Duration{random_.between(0, kLongestCall.ns)}, [this] { stop_one(); });
  }

  [[nodiscard]] bool is_sharp() const { return file_.clocks() != Clocks::kBasic; }
  Duration some_time(Duration before = kTroubledTime) {
    return {random_.between(70 * kMillisecond.ns, before.ns - 1)};
  }
  bool is_declared(HostId host) { return config_.hosts->find_host(cluster_[host].name).has_value(); }

  std::vector<Duration> delays(HostId from, HostId to) {
    if (uses_relay_ && from + to == 1) return {};
    if (cluster_.elapsed() >= kTroubledTime) return {kMillisecond};
    if (cut_off_.contains(from) != cut_off_.contains(to) || random_.percent(10)) {
      ++result_.lost_messages;
      return {};
    }
    const auto delay = [this] {
      return random_.between(1, random_.percent(10) ? 60'000 : 2000) * kMicrosecond;
    };
    return random_.percent(10) ? std::vector{delay(), delay()} : std::vector{delay()};
  }

  void happen(HostId host) {
    if (!is_declared(host)) return;
    std::vector<std::string> actions =
        (*config_.hosts)[config_.hosts->host_named(cluster_[host].name)].actions;
    std::erase_if(actions, Calls::has_action);
    v1::Event event;
    event.set_action(actions[random_.below(actions.size())]);
    event.set_key(fmt::format("k{}", random_.below(4)));
    if (is_sharp()) calls_.add_details(host, calls_.some_instance(), cluster_[host].clock_offset, event);
    push(host, event, {stamping_ == Stamping::kByClient ? random_.between(0, 35 * kMillisecond.ns) : 0});
  }

  void push(HostId host, v1::Event event, Duration age) {
    const Instant stamp = cluster_.now(host).wall - age;
    if (stamping_ != Stamping::kByDaemon) event.set_stamp_ns(stamp.ns);
    clients_[host].push(event, stamp);
  }

  // With the file as it is now.
  void start(HostId host) {
    VirtualCluster::Member& member = cluster_[host];
    if (member.node || !is_declared(host)) return;
    if (!starts_[host].empty() && cluster_.now(host).wall < starts_[host].back().date + kQuickestRestart)
      return cluster_.after(kMillisecond, [this, host] { start(host); });
    member.config = config_;
    cluster_.start(host);
    starts_[host].push_back({cluster_.now(host).wall,
                             (*config_.hosts)[config_.hosts->host_named(member.name)].skew,
                             member.node->status().accepted_events(), file_.has_replica()});
  }

  // Often just as it has taken something in.
  void restart(HostId host, uint32_t percent_clean, Duration down) {
    if (cluster_[host].node && random_.percent(50)) happen(host);
    random_.percent(percent_clean) ? cluster_.stop(host) : cluster_.crash(host);
    cluster_.after(down, [this, host] { start(host); });
  }

  void crash_one() {
    const HostId host = random_.percent(10) ? hosts_ : random_.below(std::min<HostId>(hosts_, 6));
    if (!cluster_[host].node) return;
    ++result_.crashes;
    restart(host, 15, random_.between(0, 150) * kMillisecond);
  }

  void stop_one() {
    const HostId host = random_.below(hosts_);
    if (cluster_[host].node) restart(host, 100, random_.between(0, 10) * kMillisecond);
  }

  void partition() {
    const HostId host = random_.below(hosts_);
    cut_off_.insert(host);
    cluster_.after(random_.between(10, 400) * kMillisecond, [this, host] { cut_off_.erase(host); });
  }

  void edit() {
    const Edit made = file_.edit(random_);
    ++result_.edits[static_cast<size_t>(made)];
    config_ = file_.config();
    const bool reloads = (made == Edit::kLimits || made == Edit::kNames) && random_.percent(60);
    std::vector<HostId> order(cluster_.size());
    std::iota(order.begin(), order.end(), 0);
    for (size_t left = order.size(); left > 1; --left) std::swap(order[left - 1], order[random_.below(left)]);
    const Duration turn{random_.between(kMillisecond.ns, kLongestRollOut.ns) / cluster_.size()};
    for (size_t place = 0; place < order.size(); ++place) {
      cluster_.after(static_cast<int64_t>(place) * turn, [=, this, host = order[place]] {
        if (reloads) return reload(host);
        result_.restarts += cluster_[host].node ? 1 : 0;
        restart(host, 50, {random_.between(0, turn.ns)});
      });
    }
  }

  void reload(HostId host) {
    cluster_.with_node(host, [&](Node& node) {
      try {
        node.check_reload(config_);
      } catch (const InputError&) {
        return;  // another edit is on its way, by a restart
      }
      node.reload(config_);
      ++result_.reloads;
    });
  }

  bool has_settled() {
    v1::WatchRequest request;
    request.set_version(kProtocolVersion);
    request.set_until_ns(kJudgedThrough.ns);
    for (HostId host = 0; host < cluster_.size(); ++host) {
      if (!is_declared(host)) continue;
      if (clients_[host].is_waiting() || !cluster_[host].node ||
          !cluster_[host].node->watch(request).complete())
        return false;
    }
    return true;
  }

  static bool is_uncalled_for(const v1::Notice& notice) {
    static const std::set<std::string> kinds{"reset",  "trimmed", "clock",  "rejected",
                                             "frozen", "started", "stopped"};
    if (notice.has_contradiction()) return false;  // those are counted
    // An idle host keeps its noise for nobody.
    return kinds.contains(notice.kind()) &&
           (notice.kind() != "trimmed" || notice.host() != ClusterFile::kReplica);
  }

  VerdictLines verdicts_at(HostId host, HostId source) {
    VerdictLines lines;
    for (const v1::Entry& entry : cluster_.entries(host)) {
      if (is_uncalled_for(entry.notice()))
        throw std::runtime_error("a notice that nothing called for: " + entry.notice().message());
      if (entry.has_verdict() && entry.source() == cluster_[source].name &&
          entry.verdict().at_ns() < kJudgedThrough.ns)
        add_line(entry.verdict(), lines);
    }
    return lines;
  }

  void compare_contradictions(HostId host, Oracle& oracle) {
    const v1::Status status = cluster_[host].node->status();
    for (const v1::Status::Property& property : status.properties()) {
      const uint64_t expected = oracle.contradictions_of(cluster_[host].name, property.name());
      result_.contradictions += expected;
      if (property.contradictions() != expected) {
        throw std::runtime_error(fmt::format("at host {}, {} has {} contradictions where check has {}", host,
                                             property.name(), property.contradictions(), expected));
      }
      if (expected > 0 && file_.clocks() == Clocks::kTruthful && property.name() == ClusterFile::kCalls)
        throw std::runtime_error("no timing fits the stamps of a truthful call");
    }
  }

  void compare() {
    std::vector<HostRecord> records;
    for (HostId host = 0; host < cluster_.size(); ++host) {
      if (is_declared(host))
        records.push_back(
            {cluster_[host].name, cluster_[host].journal.get(), starts_[host], clients_[host].accepted()});
      result_.events += clients_[host].accepted().size();
    }
    Oracle oracle(config_, std::move(records), kJudgedThrough);
    const auto expect = [&](HostId host, HostId source) {
      const VerdictLines expected = oracle.verdicts_of(cluster_[source].name);
      for (const auto& [property, lines] : expected) result_.verdicts += lines.size();
      if (const std::string difference = first_difference(expected, verdicts_at(host, source));
          !difference.empty()) {
        throw std::runtime_error(
            fmt::format("of the verdicts of host {} as host {} shows them, {}", source, host, difference));
      }
    };
    for (HostId host = 0; host < hosts_; ++host) expect(host, host);
    expect(hosts_ - 1, 0);
    for (HostId host = 0; host < hosts_; ++host) compare_contradictions(host, oracle);
  }

  Random random_;
  HostId hosts_;  // the lasting ones. The replica is the next member
  Stamping stamping_;
  bool uses_relay_;
  ClusterFile file_;
  Config config_;
  VirtualCluster cluster_;
  Calls calls_;
  std::deque<SimulatedClient> clients_;  // by member, as is the next
  std::vector<std::vector<DaemonStart>> starts_;
  std::set<HostId> cut_off_;
  SimulationResult result_;
};

}  // namespace

SimulationResult simulate(uint64_t seed) {
  try {
    return Simulation(seed).run();
  } catch (const std::exception& error) {
    return {error.what()};
  }
}

}  // namespace skewmon::internal
