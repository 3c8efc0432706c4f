// Workload 4, and calls under sharper clocks: many keys, in the monitor alone.
#include <malloc.h>

#include "bench/bench.h"
#include "config/config.h"
#include "support/scenario.h"

namespace skewmon::internal {
namespace {

constexpr Instant kKeysOrigin{1'800'000'000'000'000'000};

struct KeyCost {
  double seconds_per_event = 0;
  double bytes_per_key = 0;
};

size_t heap_bytes() {
  const struct mallinfo2 info = mallinfo2();
  return info.uordblks + info.hblkhd;
}

std::array<char, 16> key_text(uint64_t number) {
  std::array<char, 16> key{};
  for (char& digit : key) digit = static_cast<char>('a' + (std::exchange(number, number >> 4U) & 15U));
  return key;
}

std::vector<PropertyPtr> first_property(const Config& config, bool plain_episodes) {
  PropertySpec spec = config.properties[0]->spec();
  spec.plain_episodes = plain_episodes;
  return {std::make_shared<const Property>(spec, *config.hosts)};
}

// Each step opens one key and answers another, picked at random among those open.
KeyCost cost_of_requests(size_t open, bool plain_episodes) {
  constexpr size_t kSteps = 1'000'000;
  const Config config = parse_config(
      R"(host = [{ name = "api", skew = "1ms", actions = ["request"] }, { name = "worker", skew = "1ms", actions = ["reply"] }]
[[property]]
name = "p"
per_key = true
pattern = "response"
trigger = "request"
response = "reply"
within = "1d"
causes = [["request", "reply"]]
)",
      "keys");
  Random random(4);
  std::vector<uint64_t> waiting(open);
  const size_t heap_before = heap_bytes();
  Monitor monitor(config.hosts, first_property(config, plain_episodes));
  Instant now = kKeysOrigin;
  monitor.start(now);
  std::vector<Verdict> verdicts;
  uint64_t events = 0;
  const auto observe = [&](ActionId action, uint64_t number) {
    const std::array<char, 16> key = key_text(number);
    monitor.observe(action, now = now + 50 * kMicrosecond, {key.data(), key.size()});
    if (++events % 1000 != 0) return;
    for (const HostId host : {0U, 1U}) monitor.heartbeat(host, now);
    monitor.advance(verdicts);
  };
  for (uint64_t& key : waiting) observe(0, key = random.bits());
  const double seconds = seconds_of([&] {
    for (size_t step = 0; step < kSteps; ++step) {
      uint64_t& key = waiting[random.below(open)];
      observe(1, key);
      observe(0, key = random.bits());
    }
  });
  const size_t keys = monitor.properties()[0]->open_keys();
  require(verdicts.empty() && keys >= open && keys < open + 100, "every request must be answered in time");
  return {seconds / (2 * kSteps),
          static_cast<double>(heap_bytes() - heap_before) / static_cast<double>(keys)};
}

struct CallLoad {
  size_t calls = 500'000;
  Duration period = 100 * kMicrosecond;
  const char* lookahead = "200ms";
  bool in_pools = false;  // unordered ones, of 50 instances each
  bool per_key = true;
  bool plain_episodes = true;
};

struct CallEvent {
  Instant stamp;
  ActionId action = 0;
  uint64_t call = 0;
};

Config call_config(const CallLoad& load) {
  const std::string clock = std::string("skew = \"5ms\"\ndrift = \"500ppm\"\njitter = \"50us\"\n") +
                            (load.in_pools ? "pool = true\nordered = false\n" : "");
  return parse_config(fmt::format(R"([[host]]
name = "api"
{0}actions = ["send", "done"]
[[host]]
name = "worker"
{0}actions = ["recv", "answer"]
[[property]]
name = "p"
per_key = {1}
pattern = "response"
trigger = "send"
response = "recv"
within = "5ms"
alphabet = ["answer", "done"]
causes = [["send", "recv"], ["answer", "done"]]
lookahead = "{2}"
)",
                                  clock, load.per_key, load.lookahead),
                      "calls");
}

// Each way takes 0.2 to 1.5 ms and the work 1 to 9, and the worker's clock is 3 ms behind. In stamp order.
std::vector<CallEvent> call_events(const Hosts& hosts, const CallLoad& load) {
  Random random(10);
  std::vector<CallEvent> events;
  for (size_t call = 0; call < load.calls; ++call) {
    const uint64_t key = random.bits();
    Instant date = kKeysOrigin + kSecond + static_cast<int64_t>(call) * load.period;
    const auto add = [&](const char* action, int64_t least_us, int64_t most_us, Duration behind) {
      date = date + (least_us + static_cast<int64_t>(random.below(most_us - least_us + 1))) * kMicrosecond;
      events.push_back({date - behind, hosts.resolve(action).front(), key});
    };
    add("send", 0, 0, {});
    add("recv", 200, 1500, 3 * kMillisecond);
    add("answer", 1000, 9000, 3 * kMillisecond);
    add("done", 200, 1500, {});
  }
  std::sort(events.begin(), events.end(),
            [](const CallEvent& a, const CallEvent& b) { return a.stamp < b.stamp; });
  return events;
}

KeyCost cost_of_calls(const CallLoad& load) {
  const Config config = call_config(load);
  const std::vector<CallEvent> events = call_events(*config.hosts, load);
  std::vector<std::string> instances(50);
  for (size_t index = 0; index < instances.size() && load.in_pools; ++index)
    instances[index] = fmt::format("checkout-7d9c6b5f84-{:05}", index);
  const size_t heap_before = heap_bytes();
  Monitor monitor(config.hosts, first_property(config, load.plain_episodes));
  monitor.start(kKeysOrigin);
  std::vector<Verdict> verdicts;
  const auto advance_to = [&](Instant watermark) {
    for (const HostId host : {0U, 1U}) monitor.promise(host, watermark);
    monitor.advance(verdicts);
  };
  double seconds = seconds_of([&] {
    for (size_t index = 0; index < events.size(); ++index) {
      const CallEvent& event = events[index];
      const std::array<char, 16> key = key_text(event.call);
      monitor.observe(event.action, event.stamp, {key.data(), key.size()},
                      {instances[event.call % instances.size()]});
      if (index % 1000 == 0) advance_to(event.stamp - kNanosecond);
    }
  });
  const Sweep& sweep = *monitor.properties()[0];
  const double bytes = static_cast<double>(heap_bytes() - heap_before) /
                       static_cast<double>(std::max<size_t>(1, sweep.open_keys()));
  seconds += seconds_of([&] { advance_to(events.back().stamp + kHour); });
  require(verdicts.empty() && sweep.open_keys() == 0 && sweep.counts().events == events.size() &&
              sweep.counts().contradictions == 0,
          "every call must be proven in time");
  return {seconds / static_cast<double>(events.size()), bytes};
}

}  // namespace

void bench_keys(const BenchOptions& /*options*/) {
  for (const bool plain_episodes : {true, false}) {
    std::vector<double> costs;
    KeyCost last;
    for (const size_t open : {1'000, 10'000, 100'000, 1'000'000})
      costs.push_back((last = cost_of_requests(open, plain_episodes)).seconds_per_event);
    const double ratio = quantile(costs, 1) / quantile(costs, 0);
    row("4",
        plain_episodes ? "Time an event at 10³, 10⁴, 10⁵, 10⁶ open keys"
                       : "The same with zones for every key",
        fmt::format("{:.0f}, {:.0f}, {:.0f}, {:.0f} ns: {:.2f}×", 1e9 * costs[0], 1e9 * costs[1],
                    1e9 * costs[2], 1e9 * costs[3], ratio),
        "within 3×", ratio <= 3);
    row("4", "Heap a waiting key of 16 bytes", fmt::format("{:.0f} bytes", last.bytes_per_key), "300",
        last.bytes_per_key <= 300);
  }
}

void bench_calls(const BenchOptions& /*options*/) {
  std::vector<double> plain;
  std::vector<double> calls;
  std::vector<double> pooled;
  for (int turn = 0; turn < 5; ++turn) {
    plain.push_back(cost_of_requests(1'000, true).seconds_per_event);
    calls.push_back(cost_of_calls({}).seconds_per_event);
    pooled.push_back(cost_of_calls({.in_pools = true}).seconds_per_event);
  }
  const double base = quantile(plain, 0.5);
  const auto text = [&](double seconds) {
    return seconds < 1e-6 ? fmt::format("{:.0f} ns, {:.1f}×", 1e9 * seconds, seconds / base)
                          : fmt::format("{:.1f} µs, {:.0f}×", 1e6 * seconds, seconds / base);
  };
  row("calls", "Workload 4 at 10³ open keys: time an event", text(base));
  row("calls", "Healthy calls", text(quantile(calls, 0.5)), "within 3×", quantile(calls, 0.5) <= 3 * base);
  row("calls", "The same between unordered pools", text(quantile(pooled, 0.5)));
  for (const bool in_pools : {false, true}) {
    const double bytes = cost_of_calls({.lookahead = "10s", .in_pools = in_pools}).bytes_per_key;
    row("calls", in_pools ? "The same in pools" : "Heap a waiting key of 16 bytes, among 100,000",
        fmt::format("{:.0f} bytes", bytes), "500", bytes <= 500);
  }
  const KeyCost zones = cost_of_calls({.calls = 100'000, .plain_episodes = false});
  row("calls", "With zones for every key",
      fmt::format("{}; {:.0f} bytes a key", text(zones.seconds_per_event), zones.bytes_per_key));
  for (const int64_t rate : {50, 500}) {
    row("calls", fmt::format("With no keys, at {} calls a second", rate),
        text(cost_of_calls({.calls = 5'000, .period = {kSecond.ns / rate}, .per_key = false})
                 .seconds_per_event));
  }
}

}  // namespace skewmon::internal
