// How long a daemon takes to answer `status` while its property has far more work than it can keep up with.
#include <fmt/format.h>

#include <functional>
#include <future>
#include <thread>

#include "bench/bench.h"
#include "client/connection.h"
#include "server/keys.h"

namespace skewmon::internal {
namespace {

struct Load {
  std::string what;
  size_t hosts = 1;
  std::string actions;
  std::string property;
  uint64_t events = 0;  // of all hosts, which take turns
  Duration gap;         // between two
  std::function<void(uint64_t, v1::Event&)> fill;
  uint64_t failures = 0;
};

void push_all(const std::string& directory, const Load& load, size_t host) {
  constexpr int kEventsPerPush = 4096;
  Connection connection(directory, kEventsSocket);
  v1::Request request;
  request.mutable_push()->set_session("bench");
  const auto send = [&] {
    request.mutable_push()->set_number(request.push().number() + 1);
    const std::optional<v1::Reply> reply = connection.ask(request, kMinute);
    require(reply && reply->has_push_result() && reply->push_result().refusals().empty(), "a push failed");
    request.mutable_push()->clear_events();
  };
  for (uint64_t number = host; number < load.events; number += load.hosts) {
    v1::Event& event = *request.mutable_push()->add_events();
    event.set_stamp_ns(kSecond.ns + static_cast<int64_t>(number) * load.gap.ns);
    load.fill(number, event);
    if (request.push().events_size() == kEventsPerPush) send();
  }
  request.mutable_push()->add_events()->set_stamp_ns((2 * kHour).ns);
  send();
}

void time_status(const BenchOptions& options, const Load& load) {
  const TemporaryFolder folder;
  const std::vector<int> ports = free_ports(load.hosts);
  std::string text = "origin = 0\n[daemon]\nkeep_verdicts = 10000\n";
  for (size_t host = 0; host < load.hosts; ++host) {
    text += fmt::format(
        "[[host]]\nname = \"h{}\"\naddress = \"tcp://127.0.0.1:{}\"\nskew = \"1ms\"\nactions = [{}]\n", host,
        ports[host], load.actions);
  }
  write_new_file(folder / "bench.toml",
                 text + "[[property]]\nname = \"p\"\nmonitors = [\"h0\"]\n" + load.property, 0600);
  const auto name_of = [](size_t host) { return fmt::format("h{}", host); };
  std::vector<ChildProcess> daemons;
  for (size_t host = 0; host < load.hosts; ++host) {
    daemons.emplace_back(
        std::vector<std::string>{options.program, "run", "--config", folder / "bench.toml", "--host",
                                 name_of(host), "--dir", folder / name_of(host), "--replay"},
        folder / "log");
  }
  fetch_status(folder / "h0");
  std::future<void> pushing = std::async(std::launch::async, [&] {
    for (size_t host = load.hosts; host-- > 0;) push_all(folder / name_of(host), load, host);
  });

  Connection connection(folder / "h0", kEventsSocket);
  v1::Request request;
  request.mutable_get_status();
  std::vector<double> waits;
  v1::Status::Property property;
  uint64_t most_states = 0;
  int64_t most_behind = 0;
  const Duration start = steady_now();
  while (property.frontier_ns() < kHour.ns || property.behind_ns() > 0) {
    std::optional<v1::Reply> reply;
    waits.push_back(seconds_of([&] { reply = connection.ask(request, kMinute); }));
    require(reply && steady_now() - start < 10 * kMinute, "the daemon did not catch up");
    property = reply->status().properties(0);
    most_states = std::max(most_states, property.states());
    most_behind = std::max(most_behind, property.behind_ns());
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  const double seconds = in_seconds(steady_now() - start);
  pushing.get();
  require(property.events() == load.events && property.verdicts(v1::Verdict::KIND_FALSE) == load.failures,
          "the verdicts are wrong");
  require(most_behind > 0, "the daemon never fell behind");
  row("busy", load.what,
      fmt::format("median {:.0f} ms, most {:.0f} ms; {} states, {:.0f} s", 1e3 * quantile(waits, 0.5),
                  1e3 * quantile(waits, 1), most_states, seconds),
      "100 ms", quantile(waits, 1) < 0.1);
}

// As workload 3: the lead must change hands every second, and each host has `count` events in two skews.
Load overlap_load(size_t hosts, int64_t count, uint64_t events, uint32_t max_states) {
  std::string edges;
  for (size_t host = 0; host < hosts; ++host) {
    edges += fmt::format(R"({{ from = "h{}", after = "x > 2s", to = "violated" }},)", host);
    for (size_t other = 0; other < hosts; ++other) {
      if (other != host)
        edges +=
            fmt::format(R"({{ from = "h{0}", on = "h{1}/lead", reset = ["x"], to = "h{1}" }},)", host, other);
    }
  }
  return {
      fmt::format("{} events that overlap {} × {}, with max_states = {}", events, hosts, count, max_states),
      hosts,
      R"("lead")",
      fmt::format("clocks = [\"x\"]\ninitial = \"h0\"\naccepting = [\"*\"]\nmax_states = {}\nedges = [{}]\n",
                  max_states, edges),
      events,
      {2 * kMillisecond.ns / count / static_cast<int64_t>(hosts)},
      [](uint64_t, v1::Event& event) { event.set_action("lead"); },
      1};
}

Load requests_load(const std::string& what, uint64_t keys, uint64_t answered, const char* within) {
  return {what,
          1,
          R"("request", "reply")",
          fmt::format("per_key = true\npattern = \"response\"\ntrigger = \"request\"\nresponse = \"reply\"\n"
                      "within = \"{}\"\ncauses = [[\"request\", \"reply\"]]\n",
                      within),
          keys + answered,
          kMicrosecond,
          [keys](uint64_t number, v1::Event& event) {
            event.set_action(number < keys ? "request" : "reply");
            event.set_key(fmt::format("{:016}", number % keys));
          },
          keys - answered};
}

}  // namespace

void bench_busy(const BenchOptions& options) {
  time_status(options, overlap_load(5, 5, 3000, 100'000));
  time_status(options, overlap_load(7, 4, 100, 2'000'000));
  time_status(options, requests_load("An outage of 200,000 keys", 200'000, 0, "10s"));
  time_status(options,
              requests_load("3 million open keys, and their checkpoints", 3'000'000, 3'000'000, "1h"));
}

}  // namespace skewmon::internal
