#include "fuzz/targets.h"

#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>
#include <google/protobuf/stubs/logging.h>

#include "base/text.h"
#include "base/version.h"
#include "config/uppaal.h"
#include "fuzz/span_targets.h"
#include "report/entry_output.h"
#include "report/graphviz.h"
#include "report/messages.h"
#include "report/status_output.h"
#include "support/checked.h"
#include "support/virtual_cluster.h"

namespace skewmon::internal {
namespace {

const Config& fuzz_config() {
  static const Config kConfig = [] {
    // One host asks for details, and the other does not.
    const std::string hosts = absl::StrReplaceAll(
        kTwoHosts, {{"name = \"api\"", "name = \"api\"\npool = true\nskew_from = \"events\""}});
    Config config = parse_config(hosts + kResponse + R"(per_key = true
causes = [["request", "reply"]]
max_states = 64
[[property]]
name = "q"
pattern = "separation"
action = "cancel"
at_least = "5ms"
max_states = 64
[[rule]]
match = '^(?P<time>.*) did (?P<action>\w+) (?P<key>.*)'
time_zone = "+01:00"
[[rule]]
match = '^(?P<time>.*) on (?P<instance>.*) within (?P<skew>.*): (?P<action>\w+) (?P<key>.*)'
)",
                                 "f.toml");
    config.origin.reset();
    config.deployments[0].collect = {1};
    config.deployments[0].lateness = kSecond;
    return config;
  }();
  return kConfig;
}

void show(const v1::Entry& entry) {
  to_json(entry);
  to_text(entry, true);
}

void fuzz_config_file(std::string_view bytes) {
  // It would open whatever file the input names.
  if (bytes.find("uppaal") != std::string_view::npos) return;
  try {
    const Config config = parse_config(bytes, "fuzz");
    std::ignore = config.warnings();
    for (const PropertyPtr& property : config.properties) to_graphviz(*property);
  } catch (const InputError&) {
    return;
  }
}

void fuzz_uppaal(std::string_view bytes) {
  try {
    PropertySpec spec;
    spec.automaton = parse_uppaal(bytes, "fuzz", "T", *fuzz_config().hosts, kMillisecond);
    to_graphviz(Property(spec, *fuzz_config().hosts));
  } catch (const InputError&) {
    return;
  }
}

void fuzz_trace(std::string_view bytes) {
  try {
    const Checked checked(fuzz_config(), {std::string(bytes)},
                          {false, {}, bytes.size() % 2 == 0 ? kDay : Duration{}});
    for (const Verdict& verdict : checked.verdicts) {
      v1::Entry entry;
      describe_verdict(verdict, *entry.mutable_verdict());
      show(entry);
    }
  } catch (const InputError&) {
    return;
  }
}

const Config& fuzz_log_config() {
  static const Config kConfig = parse_config(R"toml(time_zone = "UTC"
[[host]]
name = "api"
skew = "1ms"
actions = ["start", "done"]
aliases = ["front-*"]
[[host]]
name = "rest"
skew = "1ms"
pool = true
skew_from = "events"
actions = ["start", "done"]
aliases = ["*"]
files = ["*.log"]
[[rule]]
start = "start"
end = "done"
fields = { time = "ts", key = ["req.id", "req.ids.0"], duration = "took", host = "host", skew = "skew" }
[[rule]]
fields = { time = "ts", message = "MESSAGE", instance = "MESSAGE.pid" }
match = '(?P<action>start|done) (?P<key>\S+) [µm]s'
[[rule]]
match = '"d":"(?P<date>[^"]*)".*"t":"(?P<time>[^"]*)".*"m":"(?P<action>\w+) (?P<key>[^"]*)'
[[rule]]
where = { stream = "stdout" }
match = '^(?P<action>start|done) (?P<key>.*)'
[[rule]]
match = '^(?P<time>\S+) (?P<host>\S+)'
)toml",
                                             "f.toml");
  return kConfig;
}

// Goes on after a refusal, as a follower does.
void fuzz_log(std::string_view bytes) {
  RuleCounts counts;
  const std::unique_ptr<LogParser> parser = log_parser(fuzz_log_config(), {"pod.log", {}}, counts);
  TraceLine line;
  const auto take = [&](bool has_line) {
    for (; has_line; has_line = parser->parse_more(line)) {
      if (!line.stamp || !fuzz_log_config().hosts->find_host(line.host))
        throw std::logic_error("a rule gave a line with no time, or no declared host");
      printable(
          std::string(line.action).append(line.key).append(line.details ? line.details->instance.text : ""));
    }
  };
  for (const absl::string_view text : absl::StrSplit(as_absl(bytes), '\n')) {
    try {
      take(parser->parse(as_std(text), line));
      const std::array fields{std::pair(std::string_view("MESSAGE"), as_std(text))};
      take(parser->parse_message(as_std(text), {Instant{}, fields}, line));
    } catch (const InputError&) {
      continue;
    }
  }
  try {
    while (parser->parse_unfinished(line)) take(true);
    parser->finish();
  } catch (const InputError&) {
    return;
  }
  rule_count_lines(fuzz_log_config().rules, counts);
}

// Hands each part of the input to host 0 of a running cluster, which must then still restart.
template <typename Message, typename Deliver>
void fuzz_node(std::string_view bytes, Deliver deliver) {
  const google::protobuf::LogSilencer silencer;
  VirtualCluster cluster(fuzz_config(), bytes.size() % 2 == 0);
  cluster.start_all();
  cluster.run_for(5 * kMillisecond);
  for (const absl::string_view part : absl::StrSplit(as_absl(bytes), absl::MaxSplits("||", 8))) {
    if (Message message; message.ParseFromArray(part.data(), static_cast<int>(part.size()))) {
      cluster.with_node(0, [&](Node& node) { deliver(node, message); });
    }
    cluster.run_for(5 * kMillisecond);
  }
  to_text(cluster[0].node->status(), true);
  cluster.crash(0);
  cluster.start(0);
  cluster.run_for(5 * kMillisecond);
  for (const v1::Entry& entry : cluster.entries(0)) show(entry);
}

void fuzz_client(std::string_view bytes) {
  fuzz_node<v1::Request>(bytes, [](Node& node, const v1::Request& request) {
    node.on_request(request);
    if (v1::WatchRequest watch; watch.ParseFromString(request.describe().session())) node.watch(watch);
  });
}

// The envelope and the attempt are hashes and random numbers, which no fuzzer would guess.
void fuzz_peer(std::string_view bytes) {
  fuzz_node<v1::PeerMessage>(bytes, [](Node& node, v1::PeerMessage& message) {
    v1::PeerMessage answer;
    if (message.version() != kProtocolVersion) node.on_demands(message, answer);
    node.reload(Config(node.config()));
    const v1::PeerMessage asked = node.step().demands.at(0).message;
    message.set_version(kProtocolVersion);
    message.set_sender("worker");
    message.set_cluster(asked.cluster());
    for (v1::Supply& supply : *message.mutable_supplies()) supply.set_attempt(asked.demands(0).attempt());
    message.mutable_verdict_supply()->set_attempt(asked.verdict_demand().attempt());
    if (message.has_probe()) message.mutable_probe()->set_asked_ns(asked.probe().asked_ns());
    node.on_demands(message, answer);
    node.on_supplies(1, message);
  });
}

}  // namespace

const std::map<std::string, void (*)(std::string_view)>& fuzz_targets() {
  static const std::map<std::string, void (*)(std::string_view)> kTargets{
      {"config", fuzz_config_file}, {"uppaal", fuzz_uppaal},
      {"trace", fuzz_trace},        {"log", fuzz_log},
      {"client", fuzz_client},      {"peer", fuzz_peer},
      {"export", fuzz_export},      {"request", fuzz_request}};
  return kTargets;
}

}  // namespace skewmon::internal
