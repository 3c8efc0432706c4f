// Workloads 5 and 6: real daemons on loopback, against bare ZeroMQ on the same machine.
#include <fmt/format.h>
#include <skewmon/client.h>

#include <atomic>
#include <filesystem>
#include <fstream>
#include <thread>

#include "bench/bench.h"
#include "client/connection.h"
#include "server/keys.h"
#include "support/random.h"

namespace skewmon::internal {
namespace {

using std::chrono::milliseconds;

// Two contexts, so that each side has its own I/O thread as two processes would.
template <typename Near, typename Far>
void over_bare_ipc(zmq::socket_type near_type, zmq::socket_type far_type, Near near, Far far) {
  const TemporaryFolder folder;
  zmq::context_t near_context;
  zmq::context_t far_context;
  zmq::socket_t near_socket(near_context, near_type);
  zmq::socket_t far_socket(far_context, far_type);
  near_socket.bind("ipc://" + folder / "bare");
  far_socket.connect("ipc://" + folder / "bare");
  const std::jthread other([&] { far(far_socket); });
  near(near_socket);
}

void send_small(zmq::socket_t& socket) {
  socket.send(zmq::buffer(std::array<char, 40>{}), zmq::send_flags::none);
}
void receive_small(zmq::socket_t& socket) {
  zmq::message_t frame;
  require(socket.recv(frame).has_value(), "bare ZeroMQ lost a message");
}

double bare_messages_per_second() {
  constexpr int kMessages = 5'000'000;
  double seconds = 0;
  const auto all = [](auto action) {
    return [action](zmq::socket_t& socket) {
      for (int count = 0; count < kMessages; ++count) action(socket);
    };
  };
  over_bare_ipc(
      zmq::socket_type::pull, zmq::socket_type::push,
      [&](zmq::socket_t& socket) { seconds = seconds_of([&] { all(receive_small)(socket); }); },
      all(send_small));
  return kMessages / seconds;
}

double bare_round_trip() {
  constexpr int kTrips = 20'000;
  std::vector<double> trips;
  const auto ask = [&](zmq::socket_t& socket) {
    while (trips.size() < kTrips) {
      trips.push_back(seconds_of([&] {
        send_small(socket);
        receive_small(socket);
      }));
    }
  };
  over_bare_ipc(zmq::socket_type::req, zmq::socket_type::rep, ask, [](zmq::socket_t& socket) {
    for (int count = 0; count < kTrips; ++count) {
      receive_small(socket);
      send_small(socket);
    }
  });
  return quantile(trips, 0.5);
}

// `api` and `worker` take events, and `monitor` alone monitors.
class LiveCluster {
 public:
  LiveCluster(const BenchOptions& options, const char* skew, const char* within, bool curve) {
    const std::vector<int> ports = free_ports(kNames.size());
    std::string text;
    for (size_t index = 0; index < kNames.size(); ++index) {
      text += fmt::format(
          "[[host]]\nname = \"{}\"\naddress = \"tcp://127.0.0.1:{}\"\nskew = \"{}\"\nactions = [{}]\n",
          kNames[index], ports[index], skew, std::array{"\"request\"", "\"reply\"", ""}[index]);
      if (curve)
        text += fmt::format("public_key = \"{}\"\n",
                            create_key_file(folder_ / kNames[index] + ".key").public_key);
    }
    text += fmt::format(
        "[[property]]\nname = \"p\"\nper_key = true\npattern = \"response\"\ntrigger = \"request\"\nresponse "
        "= \"reply\"\n"
        "within = \"{}\"\ncauses = [[\"request\", \"reply\"]]\nmonitors = [\"monitor\"]\n",
        within);
    write_new_file(folder_ / "bench.toml", text, 0600);
    for (const char* name : kNames) {
      daemons_.emplace_back(
          std::vector<std::string>{options.program, "run", "--config", folder_ / "bench.toml", "--host", name,
                                   "--dir", folder_ / name},
          folder_ / "log");
    }
    wait_for_property([](const v1::Status::Property& property) { return property.has_frontier_ns(); });
  }

  [[nodiscard]] std::string directory(const char* name) const { return folder_ / name; }

  template <typename Condition>
  v1::Status::Property wait_for_property(Condition condition) const {
    for (const Duration deadline = steady_now() + kMinute;; std::this_thread::sleep_for(milliseconds(5))) {
      const v1::Status status = fetch_status(directory("monitor"));
      if (condition(status.properties(0))) return status.properties(0);
      require(steady_now() < deadline, "the monitor did not catch up");
    }
  }

  // By daemon.
  [[nodiscard]] std::vector<double> processor_seconds() const {
    std::vector<double> seconds;
    for (const ChildProcess& daemon : daemons_) {
      double& total = seconds.emplace_back();
      for (const auto& thread :
           std::filesystem::directory_iterator(fmt::format("/proc/{}/task", daemon.id()))) {
        if (double ns = 0; std::ifstream(thread.path() / "schedstat") >> ns) total += ns / 1e9;
      }
    }
    return seconds;
  }

 private:
  static constexpr std::array<const char*, 3> kNames{"api", "worker", "monitor"};
  TemporaryFolder folder_;
  std::vector<ChildProcess> daemons_;
};

// From the first event until the monitor has judged the last.
double events_per_second(const BenchOptions& options, uint64_t requests, uint64_t batch, bool curve) {
  const LiveCluster cluster(options, "10ms", "10s", curve);
  Emitter api(cluster.directory("api"));
  Emitter worker(cluster.directory("worker"));
  v1::Status::Property judged;
  const double seconds = seconds_of([&] {
    for (uint64_t number = 0; number < requests; ++number) {
      const fmt::format_int key(number);
      for (Emitter* emitter : {&api, &worker}) {
        require(emitter->emit(emitter == &api ? "request" : "reply", {key.data(), key.size()}),
                "an event was dropped");
        // An application would drop events here, but this one has nothing else to do than wait.
        if (batch == 1) emitter->flush();
        while (number % batch == 0 && emitter->counts().pending > 8 * batch)
          std::this_thread::sleep_for(std::chrono::microseconds(200));
      }
    }
    require(api.flush() && worker.flush(), "the daemons did not answer");
    require(api.counts().refused + worker.counts().refused == 0, "events were refused");
    judged = cluster.wait_for_property(
        [&](const auto& property) { return property.events() == 2 * requests && property.open_keys() == 0; });
  });
  require(std::all_of(judged.verdicts().begin(), judged.verdicts().end(),
                      [](uint64_t count) { return count == 0; }),
          "there were verdicts");
  return 2 * static_cast<double>(requests) / seconds;
}

// In seconds, but for the share of a core.
struct Delay {
  double median = 0;
  double p99 = 0;
  double round_trip = 0;
  double timer_p99 = 0;  // how late the machine woke a plain sleeping thread meanwhile
  double idle_share = 0;

  [[nodiscard]] double trips() const { return p99 / round_trip; }
};

Delay measure_delay(const BenchOptions& options) {
  constexpr int kRequests = 15'000;
  constexpr int kUnansweredEvery = 5;
  const double round_trip = bare_round_trip();
  const LiveCluster cluster(options, "5ms", "50ms", false);

  const std::vector<double> before = cluster.processor_seconds();
  const double idle = seconds_of([] { std::this_thread::sleep_for(std::chrono::seconds(5)); });
  std::vector<double> shares = cluster.processor_seconds();
  for (size_t index = 0; index < shares.size(); ++index)
    shares[index] = (shares[index] - before[index]) / idle;

  std::vector<double> delays;
  Watcher watcher(cluster.directory("monitor"), 1);
  std::jthread subscriber([&] {
    while (const std::optional<Entry> entry = watcher.next(milliseconds(1000))) {
      // The frontier reaches a date when every clock reads that date plus its skew.
      if (const auto* verdict = std::get_if<skewmon::Verdict>(&entry->body)) {
        delays.push_back(
            std::chrono::duration<double>(std::chrono::system_clock::now() - verdict->at - milliseconds(5))
                .count());
      }
    }
  });
  Emitter api(cluster.directory("api"));
  Emitter worker(cluster.directory("worker"));
  // Evenly spaced, every deadline would fall on the very moment of a later event.
  Random random(6);
  const auto gap = [&] { return std::chrono::microseconds(random.between(0, 2000)); };
  auto due = std::chrono::steady_clock::now();
  std::vector<double> overslept;
  size_t late_replies = 0;
  const auto pause = [&] {
    std::this_thread::sleep_until(due += gap());
    overslept.push_back(std::chrono::duration<double>(std::chrono::steady_clock::now() - due).count());
  };
  for (int number = 0; number < kRequests; ++number) {
    pause();
    const Duration asked = steady_now();
    api.emit("request", std::to_string(number));
    if (number % kUnansweredEvery == 0) continue;
    pause();
    worker.emit("reply", std::to_string(number));
    // A machine that stalls makes a reply late for real.
    late_replies += steady_now() - asked > 40 * kMillisecond ? 1 : 0;
  }
  subscriber.join();
  constexpr size_t kExpected = 2 * kRequests / kUnansweredEvery;
  require(delays.size() >= kExpected && delays.size() <= kExpected + 2 * late_replies,
          fmt::format("there were {} verdicts", delays.size()));
  require(quantile(delays, 0) > 0, "a verdict came before the theory allows");
  return {quantile(delays, 0.5), quantile(delays, 0.99), round_trip, quantile(overslept, 0.99),
          quantile(shares, 1)};
}

}  // namespace

void bench_throughput(const BenchOptions& options) {
  const double bare =
      quantile({bare_messages_per_second(), bare_messages_per_second(), bare_messages_per_second()}, 0.5);
  row("5", "Bare ZeroMQ, 40 bytes over IPC", fmt::format("{:.2f} million messages a second", bare / 1e6));
  const auto report = [&](const char* what, uint64_t requests, uint64_t batch, bool curve,
                          const char* target) {
    std::vector<double> rates(3);
    for (double& rate : rates) rate = events_per_second(options, requests, batch, curve);
    const double rate = quantile(rates, 0.5);
    row("5", what, fmt::format("{:.0f} events a second, {:.1f}% of bare", rate, 100 * rate / bare), target,
        rate >= 0.2 * bare);
  };
  report("Live, batching clients", 1'500'000, 1024, false, "20%");
  report("The same with CURVE", 1'500'000, 1024, true, "");
  report("Unbatched: each event awaits its acknowledgement", 5000, 1, false, "");
}

void bench_delay(const BenchOptions& options) {
  std::array<Delay, 3> runs;
  for (Delay& run : runs) run = measure_delay(options);
  std::sort(runs.begin(), runs.end(), [](const Delay& a, const Delay& b) { return a.trips() < b.trips(); });
  const Delay& middle = runs[1];
  row("6", "Verdict delay at 1,000 events a second",
      fmt::format("median {:.0f} µs; p99 {:.0f} µs, {:.1f} bare round trips of {:.0f} µs (other runs: {:.1f} "
                  "and {:.1f})",
                  1e6 * middle.median, 1e6 * middle.p99, middle.trips(), 1e6 * middle.round_trip,
                  runs[0].trips(), runs[2].trips()),
      "p99 within 20", middle.trips() <= 20);
  row("6", "A plain timer's delay meanwhile", fmt::format("p99 {:.0f} µs", 1e6 * middle.timer_p99));
  row("6", "The busiest idle daemon", fmt::format("{:.2f}% of a core", 100 * middle.idle_share), "under 0.5%",
      middle.idle_share < 0.005);
}

}  // namespace skewmon::internal
