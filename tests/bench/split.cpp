// A per-key property split over every daemon of a simulated cluster, with the same load on each host.
#include "base/version.h"
#include "bench/bench.h"
#include "support/virtual_cluster.h"

namespace skewmon::internal {
namespace {

constexpr int kPushes = 100;
constexpr Duration kBetweenPushes = 10 * kMillisecond;
constexpr int kEventsPerPush = 100;

Config split_config(HostId hosts) {
  std::string text;
  for (HostId host = 0; host < hosts; ++host) {
    text += fmt::format("[[host]]\nname = \"h{:02}\"\nskew = \"1ms\"\nactions = [\"{}\"]\n", host,
                        host % 2 == 0 ? "request" : "reply");
  }
  return parse_config(text + R"([[property]]
name = "p"
per_key = true
pattern = "response"
trigger = "request"
response = "reply"
within = "100ms"
causes = [["request", "reply"]]
monitors = ["*"]
split = true
)",
                      "split");
}

void push_to(VirtualCluster& cluster, HostId host, int number) {
  v1::Request request;
  request.set_version(kProtocolVersion);
  for (int index = 0; index < kEventsPerPush; ++index) {
    v1::Event& event = *request.mutable_push()->add_events();
    event.set_action(host % 2 == 0 ? "request" : "reply");
    event.set_key(fmt::format("{:04}-{:05}-{:05}", host / 2, number, index));
  }
  cluster.request(host, request, [](const v1::Reply& reply) {
    require(reply.push_result().refusals().empty(), "events were refused");
  });
}

}  // namespace

void bench_split(const BenchOptions& /*options*/) {
  for (const HostId hosts : {4U, 16U, 64U}) {
    VirtualCluster cluster(split_config(hosts), false);
    cluster.start_all();
    cluster.run_for(10 * kMillisecond);
    for (int number = 0; number < kPushes; ++number) {
      for (HostId host = 0; host < hosts; ++host) push_to(cluster, host, number);
      cluster.run_for(kBetweenPushes);
    }
    cluster.run_for(100 * kMillisecond);
    std::vector<double> events;
    std::vector<double> bytes;
    std::vector<double> work;
    uint64_t total = 0;
    for (HostId host = 0; host < hosts; ++host) {
      const v1::Status status = cluster[host].node->status();
      require(status.last_entry() == 0, "there were verdicts or notices");
      total += status.properties(0).events();
      events.push_back(static_cast<double>(status.properties(0).events()));
      bytes.push_back(static_cast<double>(cluster[host].bytes_received));
      work.push_back(in_seconds(cluster[host].busy));
    }
    require(total == uint64_t{hosts} * kPushes * kEventsPerPush, "each event must be judged once");
    row("split", fmt::format("{} hosts at 10,000 events a second each; the busiest daemon, a second", hosts),
        fmt::format("{:.0f} events judged, {:.0f} kB received, {:.0f} ms of work", quantile(events, 1),
                    quantile(bytes, 1) / 1e3, 1e3 * quantile(work, 1)));
  }
}

}  // namespace skewmon::internal
