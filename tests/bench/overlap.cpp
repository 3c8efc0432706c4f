// Workload 3: overlapping events, in the monitor alone.
#include "bench/bench.h"
#include "config/config.h"
#include "support/naive_model.h"

namespace skewmon::internal {
namespace {

constexpr Duration kWindow = 2 * kMillisecond;  // twice the skew

// The lead must change hands at least once a second. Who holds it, and since when, depends on the order.
// Each host also has an action that changes nothing, and one that flips a switch, in any order alike.
Config overlap_config(size_t hosts, bool has_switch) {
  std::string text;
  std::string edges;
  for (size_t host = 0; host < hosts; ++host) {
    text += fmt::format(
        "[[host]]\nname = \"h{}\"\nskew = \"1ms\"\nactions = [\"flip\", \"idle\", \"lead\"]\n", host);
    for (int on = 0; on < (has_switch ? 2 : 1); ++on) {
      const std::string from = fmt::format(R"({{ from = "h{}_{}", )", host, on);
      edges += from + fmt::format(R"(after = "x > 1s", to = "violated" }},)") + "\n";
      if (has_switch) edges += from + fmt::format(R"(on = "flip", to = "h{}_{}" }},)", host, 1 - on) + "\n";
      for (size_t other = 0; other < hosts; ++other) {
        if (other != host)
          edges +=
              from + fmt::format(R"(on = "h{0}/lead", reset = ["x"], to = "h{0}_{1}" }},)", other, on) + "\n";
      }
    }
  }
  return parse_config(
      text +
          "[[property]]\nname = \"p\"\nclocks = [\"x\"]\ninitial = \"h0_0\"\naccepting = [\"*\"]\n"
          "alphabet = [\"idle\"]\nedges = [\n" +
          edges + "]\n",
      "overlap");
}

// In each window, each host does each of `actions` `count` times, evenly spread.
Scenario overlap_scenario(const Config& config, int64_t count, int64_t windows,
                          const std::vector<const char*>& actions) {
  Scenario scenario{config.hosts, config.properties[0], {}, {}, Instant{} + (windows + 2) * kWindow};
  const int64_t slots = count * config.hosts->size();
  for (int64_t slot = 0; slot < windows * slots; ++slot) {
    const Instant stamp = Instant{} + kWindow + Duration{slot * kWindow.ns / slots};
    for (const char* action : actions) {
      scenario.events.push_back(
          {config.hosts->action_named(static_cast<HostId>(slot % config.hosts->size()), action),
           stamp,
           {},
           {}});
    }
  }
  return scenario;
}

// The hosts add their own numbers to a sum, modulo 16, which an audit would read.
Config counter_config(size_t hosts) {
  constexpr size_t kModulus = 16;
  std::string text;
  std::string edges = R"({ from = "s0", on = "audit", to = "violated" },)";
  for (size_t host = 0; host < hosts; ++host) {
    text += fmt::format("[[host]]\nname = \"h{}\"\nskew = \"1ms\"\nactions = [\"add\", \"audit\"]\n", host);
    for (size_t sum = 0; sum < kModulus; ++sum) {
      edges += fmt::format(R"({{ from = "s{}", on = "h{}/add", to = "s{}" }},)", sum, host,
                           (sum + host + 1) % kModulus);
    }
  }
  return parse_config(
      text + "[[property]]\nname = \"p\"\ninitial = \"s0\"\naccepting = [\"*\"]\nedges = [" + edges + "]",
      "counter");
}

struct Cost {
  double seconds_per_event = 0;
  uint64_t most_states = 0;
  bool is_exact = true;
};

Cost cost_of(const Scenario& scenario) {
  Cost cost;
  Sweep monitor(scenario.property);
  monitor.start(scenario.origin, Beginning::kClean);
  std::vector<Verdict> verdicts;
  size_t events = 0;
  const Duration give_up = steady_now() + kSecond;
  const double seconds = seconds_of([&] {
    for (const Stamped& event : scenario.events) {
      for (size_t input = 0; input < scenario.hosts->size(); ++input)
        monitor.promise(input, event.stamp - kNanosecond);
      monitor.advance(verdicts, SIZE_MAX);
      monitor.push(scenario.property->machine().letter(event.action).value_or(0), event.stamp, {});
      cost.most_states = std::max(cost.most_states, monitor.state_count());
      cost.is_exact &= !monitor.is_approximate();
      // Two windows in, the overlap is at its full size.
      const bool has_settled = event.stamp > scenario.origin + 4 * kWindow;
      if (++events % 16 == 0 && has_settled && steady_now() > give_up) break;
      if (!cost.is_exact) break;
    }
  });
  require(verdicts.empty(), "the property must stay undecided");
  cost.seconds_per_event = seconds / static_cast<double>(events);
  return cost;
}

std::string text_of(const Cost& cost) {
  if (!cost.is_exact) return "approximate";
  return fmt::format("{:.1f} µs, {}", 1e6 * cost.seconds_per_event, cost.most_states);
}

}  // namespace

void bench_overlap(const BenchOptions& /*options*/) {
  constexpr int64_t kWindows = 200;
  const Config four = overlap_config(4, false);
  const Cost ours = cost_of(overlap_scenario(four, 3, kWindows, {"lead"}));
  // The naive model gets the same events and watermarks, for as many of them as it can manage.
  const Scenario sustained = overlap_scenario(four, 3, kWindows, {"lead"});
  NaiveModel naive(sustained);
  size_t events = 0;
  const Duration give_up = steady_now() + 10 * kSecond;
  const double naive_seconds = seconds_of([&] {
    for (; events < sustained.events.size() && steady_now() < give_up; ++events) {
      naive.advance_to(sustained.events[events].stamp - kMillisecond - kNanosecond);
    }
  });
  const double naive_cost = naive_seconds / static_cast<double>(events);
  const double ratio = naive_cost / ours.seconds_per_event;
  row("3", "4 hosts × 3 events, sustained",
      fmt::format("{} states; {:.0f}× the naive model ({:.1f} ms an event over its first {})", text_of(ours),
                  ratio, 1e3 * naive_cost, events),
      "exact, 1,000×", ours.is_exact && ratio >= 1000);
  // It does worse when a whole window of events comes at once, as from a batching client.
  const Scenario batch = overlap_scenario(four, 3, 1, {"lead"});
  const double batch_cost =
      seconds_of([&] { NaiveModel(batch).advance_to(batch.end); }) / static_cast<double>(batch.events.size());
  row("3", "The naive model on one window alone, as a batch",
      fmt::format("{:.1f} ms an event, {:.0f}× our sustained cost", 1e3 * batch_cost,
                  batch_cost / ours.seconds_per_event));
  const Cost idle = cost_of(overlap_scenario(four, 3, kWindows, {"lead", "idle", "idle", "idle"}));
  row("3", "With 9 more a host that change nothing", text_of(idle) + " states", "no more states",
      idle.is_exact && idle.most_states <= ours.most_states);
  const Cost mixed =
      cost_of(overlap_scenario(overlap_config(4, true), 3, kWindows, {"lead", "flip", "flip", "flip"}));
  row("3", "With 9 more a host that commute with all", text_of(mixed) + " states", "no more states",
      mixed.is_exact && mixed.most_states <= ours.most_states);
  const Cost counting = cost_of(overlap_scenario(counter_config(8), 8, kWindows, {"add"}));
  row("3", "8 hosts × 8 events that commute with each other", text_of(counting) + " states", "no more states",
      counting.is_exact && counting.most_states <= ours.most_states);
  for (size_t hosts = 2; hosts <= 8; ++hosts) {
    std::string cells;
    bool is_exact = true;
    for (int64_t count = 1; count <= 8 && is_exact; ++count) {
      const Cost cost = cost_of(overlap_scenario(overlap_config(hosts, false), count, kWindows, {"lead"}));
      is_exact = cost.is_exact;
      cells += fmt::format("{}**{}:** {}", count == 1 ? "" : "; ", count, text_of(cost));
    }
    row("3", fmt::format("{} hosts; by events a host: time an event, states", hosts), cells);
  }
}

}  // namespace skewmon::internal
