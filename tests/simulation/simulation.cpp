#include "simulation/simulation.h"

#include <fmt/core.h>

#include <set>

#include "base/version.h"
#include "report/messages.h"
#include "support/checked.h"
#include "support/random.h"
#include "support/virtual_cluster.h"

namespace skewmon::internal {
namespace {

constexpr Duration kTroubledTime = 1200 * kMillisecond;
constexpr Duration kRetryEvery = 15 * kMillisecond;
// Every deadline of the file has passed by then.
constexpr Instant kJudgedThrough = VirtualCluster::kEpoch + kTroubledTime + 100 * kMillisecond;

enum class Stamping : uint8_t { kReplayed, kByDaemon, kByClient };

// A daemon's verdicts in order, by property and key.
using VerdictLines = std::map<std::string, std::vector<std::string>>;

std::string line_of(const v1::Verdict& verdict) {
  return fmt::format("{} {} {}", name_of(verdict.kind()), verdict.at_ns(),
                     verdict.explanation().events_size());
}

std::string first_difference(VerdictLines expected, VerdictLines actual) {
  for (const auto& [property, lines] : actual) expected.try_emplace(property);
  for (auto& [property, wanted] : expected) {
    std::vector<std::string>& shown = actual[property];
    for (std::vector<std::string>* lines : {&wanted, &shown}) lines->emplace_back("no more");
    const auto [from_check, from_daemon] =
        std::mismatch(wanted.begin(), wanted.end(), shown.begin(), shown.end());
    if (from_check != wanted.end())
      return fmt::format("{} has ({}) where check has ({})", property, *from_daemon, *from_check);
  }
  return {};
}

class Simulation {
 public:
  explicit Simulation(uint64_t seed)
      : random_(seed),
        hosts_(seed % 25 == 0 ? 50 - static_cast<HostId>(seed % 37) : 2 + random_.below(5)),
        stamping_(static_cast<Stamping>(seed % 3)),
        uses_relay_(hosts_ >= 3 && random_.percent(35)),
        config_(make_config()),
        cluster_(config_, stamping_ == Stamping::kReplayed, seed),
        clients_(hosts_) {
    result_.hosts = hosts_;
  }

  SimulationResult run() {
    cluster_.set_network([this](HostId from, HostId to) { return delays(from, to); });
    for (HostId host = 0; host < hosts_; ++host) {
      const int64_t skew = (*config_.hosts)[host].skew.ns;
      cluster_[host].clock_offset = {random_.between(-skew, skew)};
      cluster_.after(Duration{random_.between(0, 60) * kMillisecond.ns},
                     [this, host] { cluster_.start(host); });
      cluster_.after(kRetryEvery, [this, host] { keep_retrying(host); });
    }
    for (uint32_t count = 100 + random_.below(200); count > 0; --count)
      cluster_.after(some_time(), [this] { happen(); });
    for (uint32_t count = random_.below(8); count > 0; --count)
      cluster_.after(some_time(), [this] { crash_one(); });
    for (uint32_t count = random_.below(4); count > 0; --count)
      cluster_.after(some_time(), [this] { partition(); });
    cluster_.run_for(kTroubledTime);
    for (HostId host = 0; stamping_ == Stamping::kReplayed && host < hosts_; ++host) {
      v1::Event heartbeat;
      heartbeat.set_stamp_ns((kJudgedThrough + kSecond).ns);
      push(host, heartbeat, {});
    }
    for (int tenths = 0; tenths < 100 && !has_settled(); ++tenths) cluster_.run_for(100 * kMillisecond);
    if (!has_settled()) result_.failure = "the cluster did not catch up after the faults ended";
    cluster_.run_for(200 * kMillisecond);
    if (result_.failure.empty()) compare();
    return result_;
  }

 private:
  struct Unanswered {
    v1::Request request;
    std::string line;  // for `check`, if it is accepted
  };
  struct Client {
    std::deque<Unanswered> unanswered;
    uint64_t pushes = 0;
  };

  Duration some_time() { return {random_.between(70 * kMillisecond.ns, kTroubledTime.ns - 1)}; }
  [[nodiscard]] bool is_troubled() const { return cluster_.elapsed() < kTroubledTime; }

  Config make_config() {
    std::string text =
        fmt::format("time_unit = \"ns\"\norigin = {}\n[daemon]\nheartbeat = \"40ms\"\nmax_delay = \"0s\"\n",
                    (VirtualCluster::kEpoch - 10 * kMillisecond).ns);
    for (HostId host = 0; host < hosts_; ++host) {
      text += fmt::format(
          "[[host]]\nname = \"h{:02}\"\nskew = \"{}ms\"\nactions = [\"login\", \"logout\", \"noise\", "
          "\"{}\"]\n",
          host, random_.below(4), host % 2 == 0 ? "request" : "reply");
      if (stamping_ == Stamping::kByClient) text += "lateness = \"30ms\"\n";
      if (uses_relay_ && host == 2) text += "relays = [\"h00\", \"h01\"]\n";
      if (host == hosts_ - 1) text += "collect = [\"h00\"]\n";
    }
    const std::string some = hosts_ > 6 ? R"(monitors = ["h00", "h01", "h05"])" : "";
    text += fmt::format(R"([[property]]
name = "response"
per_key = true
pattern = "response"
trigger = "request"
response = "reply"
within = "25ms"
causes = [["request", "reply"]]
{0}
[[property]]
name = "split"
per_key = true
pattern = "mutual_exclusion"
acquire = "login"
release = "logout"
monitors = ["h00", "h01"]
split = true
[[property]]
name = "recurrence"
rearm = true
pattern = "recurrence"
action = "h01/reply"
within = "90ms"
{0}
)",
                        some);
    Config config = parse_config(text, "simulation");
    // Small enough for checkpoints and trimming, and now and then for a full backlog.
    config.daemon.max_backlog = random_.percent(20) ? 1500 : 4000 + random_.below(20'000);
    return config;
  }

  std::vector<Duration> delays(HostId from, HostId to) {
    if (uses_relay_ && from + to == 1) return {};
    if (!is_troubled()) return {kMillisecond};
    if (cut_off_.contains(from) != cut_off_.contains(to) || random_.percent(10)) {
      ++result_.lost_messages;
      return {};
    }
    const auto delay = [this] {
      return random_.between(1, random_.percent(10) ? 60'000 : 2000) * kMicrosecond;
    };
    return random_.percent(10) ? std::vector{delay(), delay()} : std::vector{delay()};
  }

  void happen() {
    const HostId host = random_.below(hosts_);
    const Host& declared = (*config_.hosts)[host];
    v1::Event event;
    event.set_action(declared.actions[random_.below(declared.actions.size())]);
    event.set_key(fmt::format("k{}", random_.below(4)));
    Instant stamp = cluster_.now(host).wall;
    if (stamping_ == Stamping::kByClient) stamp = stamp - Duration{random_.between(0, 35 * kMillisecond.ns)};
    if (stamping_ != Stamping::kByDaemon) event.set_stamp_ns(stamp.ns);
    push(host, event,
         fmt::format(R"({{"host":"{}","action":"{}","key":"{}","time":{}}})", declared.name, event.action(),
                     event.key(), stamp.ns));
  }

  void push(HostId host, const v1::Event& event, const std::string& line) {
    Client& client = clients_[host];
    v1::Request request;
    request.set_version(kProtocolVersion);
    request.set_id(++client.pushes);
    v1::Push& body = *request.mutable_push();
    body.set_session("client");
    body.set_number(client.pushes);
    body.set_sent_monotonic_ns(cluster_.elapsed().ns);
    *body.add_events() = event;
    client.unanswered.push_back({request, line});
    transmit(host, client.unanswered.back().request);
  }

  void transmit(HostId host, v1::Request& request) {
    request.mutable_push()->set_oldest_unanswered(clients_[host].unanswered.front().request.id());
    if (is_troubled() && random_.percent(5)) return;
    cluster_.request(host, request, [this, host](const v1::Reply& reply) {
      std::deque<Unanswered>& waiting = clients_[host].unanswered;
      if (waiting.empty() || reply.id() != waiting.front().request.id() || reply.push_result().out_of_turn())
        return;
      if (is_troubled() && random_.percent(10)) return;
      if (reply.has_error()) result_.failure = reply.error();
      const std::string& line = waiting.front().line;
      if (reply.push_result().refusals().empty() && !line.empty()) {
        acknowledged_ += line + "\n";
        ++result_.events;
      }
      const v1::Event event = waiting.front().request.push().events(0);
      const bool must_get_through = line.empty() && !reply.push_result().refusals().empty();
      waiting.pop_front();
      if (must_get_through) cluster_.after(kRetryEvery, [this, host, event] { push(host, event, {}); });
    });
  }

  void keep_retrying(HostId host) {
    for (Unanswered& push : clients_[host].unanswered) transmit(host, push.request);
    cluster_.after(kRetryEvery, [this, host] { keep_retrying(host); });
  }

  void crash_one() {
    const HostId host = random_.below(std::min<HostId>(hosts_, 6));
    if (!cluster_[host].node) return;
    // Often just as it has taken something in, and now and then cleanly.
    if (random_.percent(50)) happen();
    if (random_.percent(15)) cluster_.with_node(host, [](Node& node) { node.stop(); });
    cluster_.crash(host);
    ++result_.crashes;
    cluster_.after(random_.between(0, 150) * kMillisecond, [this, host] { cluster_.start(host); });
  }

  void partition() {
    const HostId host = random_.below(hosts_);
    cut_off_.insert(host);
    cluster_.after(random_.between(10, 400) * kMillisecond, [this, host] { cut_off_.erase(host); });
  }

  bool has_settled() {
    v1::WatchRequest request;
    request.set_version(kProtocolVersion);
    request.set_until_ns(kJudgedThrough.ns);
    for (HostId host = 0; host < hosts_; ++host) {
      if (!clients_[host].unanswered.empty() || !cluster_[host].node ||
          !cluster_[host].node->watch(request).complete())
        return false;
    }
    return true;
  }

  VerdictLines verdicts_at(HostId host, HostId source) {
    VerdictLines lines;
    for (const v1::Entry& entry : cluster_.entries(host)) {
      const std::string& kind = entry.notice().kind();
      if (kind == "reset" || kind == "trimmed" || kind == "clock" || kind == "rejected" || kind == "frozen") {
        result_.failure = "a notice that nothing called for: " + entry.notice().message();
      }
      if (entry.has_verdict() && entry.source() == (*config_.hosts)[source].name &&
          entry.verdict().at_ns() < kJudgedThrough.ns) {
        lines[entry.verdict().property() + " " + entry.verdict().key()].push_back(line_of(entry.verdict()));
      }
    }
    return lines;
  }

  void compare() {
    const Checked checked(config_, {acknowledged_}, {false, kJudgedThrough + kSecond, kSecond});
    const auto expect = [&](HostId host, HostId source) {
      VerdictLines expected;
      for (const Verdict& verdict : checked.verdicts) {
        const Property& property = *verdict.property;
        if (verdict.at >= kJudgedThrough || !property.spec().is_monitored_by(source)) continue;
        if (!share_of(property.spec(), source).has(verdict.key)) continue;
        v1::Verdict message;
        describe_verdict(verdict, message);
        expected[property.name() + " " + verdict.key].push_back(line_of(message));
        ++result_.verdicts;
      }
      const std::string difference = first_difference(expected, verdicts_at(host, source));
      if (result_.failure.empty() && !difference.empty()) {
        result_.failure =
            fmt::format("of the verdicts of host {} as host {} shows them, {}", source, host, difference);
      }
    };
    for (HostId host = 0; host < hosts_; ++host) expect(host, host);
    expect(hosts_ - 1, 0);
  }

  Random random_;
  HostId hosts_;
  Stamping stamping_;
  bool uses_relay_;
  Config config_;
  VirtualCluster cluster_;
  std::vector<Client> clients_;
  std::set<HostId> cut_off_;
  std::string acknowledged_;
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
