// `emit --follow`. The place in each log is journalled with its events, so a follower that is restarted
// neither skips a line nor sends one twice.
#include <fmt/core.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <filesystem>
#include <list>
#include <set>

#include "base/hash.h"
#include "base/text.h"
#include "client/connection.h"
#include "commands/commands.h"
#include "commands/growing_file.h"
#include "commands/line_feeder.h"
#include "config/config.h"
#include "server/machine_clock.h"
#include "signals.h"
#include "terminal.h"
#include "trace/log_parser.h"

namespace skewmon::internal {
namespace {

constexpr Duration kLookEvery = 10 * kMillisecond;
// Lines of one log, before the others get their turn.
constexpr size_t kLinesPerTurn = 16'384;

// The log itself may be a link that rotation moves, so only its folder is resolved.
std::string session_of(const std::string& path) {
  const std::filesystem::path log = std::filesystem::absolute(path);
  return fmt::format(
      "follow {:016x}",
      stable_hash((std::filesystem::weakly_canonical(log.parent_path()) / log.filename()).string()));
}

// Two followers with one session would pass for each other's retries. A socket's abstract name is a lock
// that needs no writable folder, and ends with the process.
std::vector<FileDescriptor> claim(const std::string& path, const std::string& directory) {
  std::vector<FileDescriptor> locks;
  for (const std::string& session :
       std::set{session_of(path), session_of(std::filesystem::weakly_canonical(path))}) {
    sockaddr_un address{AF_UNIX, {}};
    fmt::format("skewmon {:016x} {}", stable_hash(std::filesystem::canonical(directory).string()), session)
        .copy(&address.sun_path[1], sizeof(address.sun_path) - 1);
    const FileDescriptor& lock = locks.emplace_back(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
    if (bind(lock.get(), reinterpret_cast<const sockaddr*>(&address), sizeof(address)) == 0) continue;
    throw InputError(errno == EADDRINUSE
                         ? printable(path) +
                               " is already followed for this daemon; stop the other follower first"
                         : "cannot claim " + printable(path) + ": " + last_os_error());
  }
  return locks;
}

class Follower {
 public:
  Follower(const std::string& path, const EmitArguments& arguments, const Config& config, RuleCounts& counts)
      : claim_(claim(path, arguments.directory)),
        counts_(counts),
        daemon_(describe_daemon(arguments.directory, session_of(path))),
        hosts_(config.hosts),
        file_(path, daemon_.bookmark()),
        parser_(log_parser(config, {path, {}}, counts)),
        feeder_(arguments.directory, daemon_, session_of(path), arguments.json) {
    if (daemon_.replay()) return;
    const Instant now{fetch_status(arguments.directory).now_ns()};
    monitored_from_ = now - std::max(Duration{daemon_.monitored_for_ns()}, lateness());
  }

  // Returns true when the log has more to read at once.
  bool take_turn() {
    feeder_.wait({});
    bool more = true;
    for (size_t lines = 0; more && lines < kLinesPerTurn && feeder_.has_room(); ++lines) {
      more = read_line();
      if (feeder_.is_full()) feeder_.send(true, file_.bookmark());
    }
    // The bookmark moves on to a new file even with no event, as the old one may soon be gone.
    if (feeder_.has_news() || (bookmarked_ != file_.identity() && feeder_.has_room())) {
      feeder_.send(false, file_.bookmark());
      bookmarked_ = file_.identity();
    }
    return more && feeder_.has_room();
  }

  int finish() {
    while (!feeder_.is_idle()) feeder_.wait_impatiently();
    if (passed_over_ > 0)
      tell(fmt::format("passed over {} of other hosts, or from before monitoring began",
                       count_of(passed_over_, "line")));
    return feeder_.finish();
  }

 private:
  [[nodiscard]] Duration lateness() const { return {daemon_.lateness_ns()}; }

  bool read_line() {
    Source source;
    try {
      const std::optional<std::string_view> text = file_.next();
      if (const std::optional<Instant> since = file_.take_loss())
        feeder_.admit_loss(read_clocks({}).wall - *since + lateness());
      if (!text) {
        leave_the_past();
        return false;
      }
      if (!daemon_.replay()) counts_.last_stamp = read_clocks({}).wall;
      source = file_.source();
      TraceLine line;
      if (!parser_->parse(*text, line) || line.action.empty()) return true;
      const bool is_past = line.stamp < monitored_from_;
      if (is_past) has_unread_line_ = false;
      if (!is_past) leave_the_past();
      if (is_past || is_foreign(line)) {
        ++passed_over_;
      } else {
        feeder_.add(line, source, steady_now());
      }
    } catch (const InputError& error) {
      feeder_.refuse(source, error.what());
      has_unread_line_ = true;
      if (!is_in_the_past_) leave_the_past();
    }
    return true;
  }

  // An unreadable line is a gap, unless a later one shows that it is from before monitoring began.
  void leave_the_past() {
    is_in_the_past_ = false;
    if (std::exchange(has_unread_line_, false)) feeder_.admit_loss(lateness());
  }

  // A log may hold the lines of several hosts. Each host's own follower takes its share.
  [[nodiscard]] bool is_foreign(const TraceLine& line) const {
    if (!line.host.empty()) return (*hosts_)[hosts_->host_named(line.host)].name != daemon_.host();
    const std::vector<ActionId> actions = hosts_->resolve(line.action);
    return std::none_of(actions.begin(), actions.end(),
                        [&](ActionId id) { return (*hosts_)[hosts_->owner(id)].name == daemon_.host(); });
  }

  std::vector<FileDescriptor> claim_;
  RuleCounts& counts_;
  v1::Description daemon_;
  std::shared_ptr<const Hosts> hosts_;
  GrowingFile file_;
  std::unique_ptr<LineParser> parser_;
  LineFeeder feeder_;
  std::optional<Instant> monitored_from_;
  uint64_t passed_over_ = 0;
  uint64_t bookmarked_ = 0;
  bool is_in_the_past_ = true;
  bool has_unread_line_ = false;
};

}  // namespace

int follow_command(const EmitArguments& arguments) {
  const Signals signals{SIGINT, SIGTERM};
  const std::shared_ptr<zmq::context_t> context = shared_context();
  const v1::Description daemon = describe_daemon(arguments.directory);
  const Config config = load_config(arguments.config.empty() ? daemon.config() : arguments.config);
  if (config.rules.empty())
    Source{config.path}.fail("following a log needs a [[rule]], and the file has none");
  if (!daemon.replay() && daemon.lateness_ns() == 0) {
    throw InputError(fmt::format(
        "a line is read later than it happened, so host {} needs a `lateness`, such as \"2s\"; add it, and "
        "reload the daemon",
        quote(daemon.host())));
  }
  RuleCounts counts;
  std::list<Follower> followers;
  std::set<std::string> sessions;
  for (const std::string& path : arguments.follow) {
    if (sessions.insert(session_of(path)).second) followers.emplace_back(path, arguments, config, counts);
  }
  for (bool stopping = false; !stopping;) {
    stopping = signals.take() != 0;
    bool more = false;
    for (Follower& follower : followers) more |= follower.take_turn();
    zmq::pollitem_t item{nullptr, signals.fd(), ZMQ_POLLIN, 0};
    if (!more && !stopping) wait_for(&item, 1, kLookEvery);
  }
  int code = 0;
  for (Follower& follower : followers) code = std::max(code, follower.finish());
  for (const std::string& line : rule_count_lines(config.rules, counts)) tell(line);
  return code;
}

}  // namespace skewmon::internal
