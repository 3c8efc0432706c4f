// Three real daemons on loopback, real clients, and the real clock. Nothing shown is scripted but the events.
#include <fmt/core.h>

#include <array>
#include <filesystem>

#include "base/text.h"
#include "client/verdict_reader.h"
#include "commands/child_process.h"
#include "commands/commands.h"
#include "commands/line_feeder.h"
#include "input/line_reader.h"
#include "report/entry_output.h"
#include "server/keys.h"
#include "signals.h"
#include "terminal.h"

namespace skewmon::internal {
namespace {

struct DemoHost {
  const char* name;
  const char* clock_offset;
  const char* actions;
};

constexpr std::array<DemoHost, 3> kDemoHosts{
    {{"api", "+120ms", R"("request", "unlock", "send", "done")"},
     {"worker", "-150ms", R"("reply", "submit", "receive", "answer")"},
     {"db", "+40ms", R"("commit", "lock")"}}};

constexpr const char* kDemoProperties = R"(
[[property]]
name = "reply-within-3s"
clocks = ["x"]
initial = "idle"
edges = [
  { from = "idle", on = "request", reset = ["x"], to = "waiting" },
  { from = "waiting", on = "reply", to = "satisfied" },
  { from = "waiting", after = "x > 3s", to = "violated" },
]

[[property]]
name = "commit-within-1s"
pattern = "response"
trigger = "submit"
response = "commit"
within = "1s"

[[property]]
name = "unlock-before-lock"
initial = "held"
edges = [
  { from = "held", on = "unlock", to = "satisfied" },
  { from = "held", on = "lock", to = "violated" },
]

[[property]]
name = "arrives-within-200ms"
clocks = ["x"]
initial = "idle"
edges = [
  { from = "idle", on = "send", reset = ["x"], to = "sent" },
  { from = "sent", on = "receive", to = "satisfied" },
  { from = "sent", after = "x > 200ms", to = "violated" },
]
alphabet = ["answer", "done"]
causes = [["send", "receive"], ["answer", "done"]]
lookahead = "1s"
)";

class Demo {
 public:
  explicit Demo(bool json) : json_(json), program_(std::filesystem::read_symlink("/proc/self/exe")) {}

  void run() {
    start_daemons();
    VerdictReader verdicts(folder_ / "db", 1, std::nullopt);

    narrate("\n1. api sends a request, and worker replies 0.8s later.");
    emit({{"api", "request"}});
    pause(800 * kMillisecond);
    emit({{"worker", "reply"}});
    expect(verdicts, v1::Verdict::KIND_TRUE,
           "with each clock off by up to 250ms, the reply still follows the request, and within 3s.");

    narrate("\n2. worker submits a job, and db never commits it.");
    emit({{"worker", "submit"}});
    expect(verdicts, v1::Verdict::KIND_FALSE,
           "even from the latest date that the submit can have, 1s has passed, and db has vouched for no "
           "commit.");

    narrate("\n3. api unlocks and db locks, at about the same moment.");
    emit({{"api", "unlock"}, {"db", "lock"}});
    expect(verdicts, v1::Verdict::KIND_INCONCLUSIVE,
           "the stamps are closer than the skews, so either may have come first. Comparing them would be a "
           "guess.");

    narrate("\n4. api calls worker. The call must arrive within 200ms, which is less than either skew.");
    call(400 * kMillisecond);
    expect(verdicts, v1::Verdict::KIND_TRUE,
           "each clock keeps its rate within 1%, and the call took little longer at api than at worker. "
           "The way there was part of that little, however far apart the clocks are.");

    narrate("\nNext: `skewmon init api worker` writes a file for a cluster of your own.");
  }

 private:
  void narrate(const std::string& line) const {
    json_ ? tell(line) : print(line + "\n");
    flush_output();
  }

  void start_daemons() {
    std::string config;
    const std::vector<int> ports = free_ports(kDemoHosts.size());
    for (size_t index = 0; index < kDemoHosts.size(); ++index) {
      config += fmt::format(
          "[[host]]\nname = \"{}\"\naddress = \"tcp://127.0.0.1:{}\"\nskew = \"250ms\"\ndrift = \"1%\"\n"
          "jitter = \"10ms\"\nactions = [{}]\n\n",
          kDemoHosts[index].name, ports[index], kDemoHosts[index].actions);
    }
    write_new_file(folder_ / "demo.toml", config + kDemoProperties, 0600);
    narrate(
        "Starting three daemons on loopback. Each declares a skew of 250ms, and its clock really is off:");
    for (const DemoHost& host : kDemoHosts) {
      daemons_.emplace_back(std::vector<std::string>{program_, "run", "--config", folder_ / "demo.toml",
                                                     "--host", host.name, "--dir", folder_ / host.name,
                                                     std::string("--clock-offset=") + host.clock_offset},
                            folder_ / "log");
      narrate(fmt::format("  {:<6}  clock {:<6}  process {}", host.name, host.clock_offset,
                          daemons_.back().id()));
    }
    try {
      for (const DemoHost& host : kDemoHosts) describe_daemon(folder_ / host.name);
    } catch (const Unreachable&) {
      fail("a daemon did not start");
    }
    // So that no event can be dated before the last daemon's start.
    pause(600 * kMillisecond);
  }

  void emit(const std::vector<std::pair<const char*, const char*>>& events) {
    std::vector<ChildProcess> clients;
    clients.reserve(events.size());
    for (const auto& [host, action] : events) {
      clients.emplace_back(std::vector<std::string>{program_, "emit", "--dir", folder_ / host, action},
                           folder_ / "log");
    }
    for (ChildProcess& client : clients) {
      if (client.wait() != 0) fail("an event was not accepted");
    }
  }

  // From this process, since starting one for each event would take longer than the call's two legs.
  void call(Duration work) {
    LineFeeder api(folder_ / "api", describe_daemon(folder_ / "api"), false);
    LineFeeder worker(folder_ / "worker", describe_daemon(folder_ / "worker"), false);
    const auto leg = [](LineFeeder& from, const char* leaves, LineFeeder& to, const char* arrives) {
      from.add({{}, leaves}, {}, steady_now());
      to.add({{}, arrives}, {}, steady_now());
      for (LineFeeder* feeder : {&from, &to}) feeder->send(false);
      for (LineFeeder* feeder : {&from, &to}) {
        while (!feeder->is_idle()) feeder->wait_impatiently();
      }
    };
    leg(api, "send", worker, "receive");
    pause(work);
    leg(worker, "answer", api, "done");
  }

  void expect(VerdictReader& verdicts, v1::Verdict::Kind wanted, const std::string& why) {
    for (const Duration deadline = steady_now() + 10 * kSecond; steady_now() < deadline; pause({})) {
      for (v1::Entry& entry : verdicts.read(100 * kMillisecond).value_or(std::vector<v1::Entry>())) {
        const v1::Verdict::Kind kind = entry.verdict().kind();
        if (!json_ && entry.has_verdict()) {
          entry.clear_source();
          entry.mutable_verdict()->mutable_explanation()->clear_rule();
          if (kind != v1::Verdict::KIND_INCONCLUSIVE && kind != v1::Verdict::KIND_FALSE)
            entry.mutable_verdict()->clear_explanation();
        }
        print(json_ ? to_json(entry) + "\n" : to_text(entry, uses_colour(stdout)));
        flush_output();
        if (kind == wanted) return narrate("   Why that is right: " + why);
        if (kind >= v1::Verdict::KIND_TRUE)
          fail("the machine was too busy for the events to happen as planned");
      }
    }
    fail("a verdict did not come");
  }

  void pause(Duration duration) const {
    zmq::pollitem_t item{nullptr, signals_.fd(), ZMQ_POLLIN, 0};
    wait_for(&item, 1, duration);
    if (signals_.take() != 0) throw std::runtime_error("the demo was interrupted");
  }

  [[noreturn]] void fail(const std::string& why) const {
    pause({});
    LineReader log = LineReader::open(folder_ / "log");
    while (const std::optional<std::string_view> line = log.next()) tell(printable(*line));
    throw std::runtime_error(why + "; the daemons' log is above; run the demo again");
  }

  bool json_;
  Signals signals_{SIGINT, SIGTERM, SIGHUP, SIGPIPE};
  std::string program_;
  TemporaryFolder folder_;
  std::vector<ChildProcess> daemons_;
};

}  // namespace

int demo_command(bool json) {
  Demo(json).run();
  return 0;
}

}  // namespace skewmon::internal
