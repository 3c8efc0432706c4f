// `emit --follow`: gives each log, glob or pipe its turn, until a signal comes or all have ended.
#include <fmt/core.h>

#include <list>

#include "base/text.h"
#include "client/connection.h"
#include "commands/follow_claims.h"
#include "commands/follow_outlet.h"
#include "file_limit.h"
#include "follow/followed_log.h"
#include "follow/followed_pipe.h"
#include "follow/rotation_names.h"
#include "server/machine_clock.h"
#include "signals.h"
#include "terminal.h"

namespace skewmon::internal {
namespace {

// A log that is written faster than this is read in batches.
constexpr Duration kShortestTurn = 100 * kMicrosecond;

struct Follower {
  std::optional<FollowClaims> claims;
  std::optional<FollowOutlet> outlet;
  std::unique_ptr<LineSupply> supply;
};

FollowRules rules_for(const EmitArguments& arguments) {
  const v1::Description daemon = describe_daemon(arguments.directory);
  FollowRules rules{
      load_config(arguments.config.empty() ? daemon.config() : arguments.config), daemon, {}, {}, {}};
  if (rules.config.rules.empty())
    Source{rules.config.path}.fail("following a log needs a [[rule]], and the file has none");
  if (daemon.replay()) return rules;
  if (daemon.lateness_ns() == 0) {
    throw InputError(fmt::format(
        "a line is read later than it happened, so host {} needs a `lateness`, such as \"2s\"; add it, and "
        "reload the daemon",
        quote(daemon.host())));
  }
  const Duration monitored_for{describe_daemon(arguments.directory).monitored_for_ns()};
  rules.monitored_from =
      Instant{fetch_status(arguments.directory).now_ns()} - std::max(monitored_for, rules.lateness());
  return rules;
}

// Each once, and globs last, so that they leave to the others what those name. A shell that expands
// `app.log*` names rotations too, which are read with their log.
std::vector<std::string> names_to_follow(const std::vector<std::string>& given, bool is_replay) {
  std::vector<std::string> names;
  for (const std::string& name : given) {
    const std::string lasting = is_standard_input(name) ? "-" : lasting_name(name).native();
    if (std::ranges::count(names, lasting) == 0) names.push_back(lasting);
  }
  const std::set<std::string, std::less<>> all(names.begin(), names.end());
  std::erase_if(names, [&](const std::string& name) {
    const std::vector<std::string_view> logs = logs_rotated_to(name);
    const auto log = std::ranges::find_if(logs, [&](std::string_view one) { return all.contains(one); });
    if (is_replay || log == logs.end() || is_pipe(name)) return false;
    tell(fmt::format("{} is followed as a rotation of {}", printable(name), printable(*log)));
    return true;
  });
  std::ranges::stable_partition(names, [](const std::string& name) { return !is_glob(name); });
  return names;
}

void start(Follower& follower, const std::string& name, const EmitArguments& arguments, FollowRules& rules,
           const WriteAlarm& alarm) {
  const std::string shown = is_standard_input(name) ? "standard input" : printable(name);
  if (is_pipe(name)) {
    // A replay takes as long as it takes.
    const std::optional<Duration> longest_batch =
        rules.daemon.replay() ? std::nullopt : std::optional(std::max(rules.lateness(), kSecond));
    follower.supply = std::make_unique<FollowedPipe>(
        name, longest_batch, follower.outlet.emplace(shown, "", arguments, rules, alarm));
    return;
  }
  FollowOutlet& outlet = follower.outlet.emplace(shown, name, arguments, rules, alarm);
  FollowedLog::Settings settings{
      rules.lateness(), rules.monitored_from.value_or(kFirstInstant) - kFileClockLag,
      [&follower](std::set<std::filesystem::path>& logs) { follower.claims->keep_own(logs); }};
  follower.supply = std::make_unique<FollowedLog>(name, std::move(settings), outlet, read_clocks({}));
}

// Returns how long the next turn may wait.
Duration take_turn(Follower& follower, FollowRules& rules) {
  const Now now = read_clocks({});
  if (!rules.daemon.replay()) rules.counts.last_stamp = now.wall;
  follower.outlet->take_answers();
  const Duration rest = follower.supply->take_turn(now);
  if (!follower.supply->has_ended())
    return std::min(rest, follower.outlet->flush(follower.supply->complete_at()));
  if (follower.supply->was_cut_off()) {
    follower.outlet->break_off(follower.supply->complete_at());
  } else {
    follower.outlet->end(follower.supply->complete_at());
  }
  return {};
}

void follow_until_stopped(std::list<Follower>& followers, FollowRules& rules, const Signals& signals,
                          const WriteAlarm& alarm) {
  std::vector<Follower*> active;
  for (Follower& follower : followers) active.push_back(&follower);
  for (Duration slept_at; !active.empty();) {
    const bool is_stopping = signals.take() != 0;
    const bool is_hectic = alarm.reset() && steady_now() - slept_at < kShortestTurn;
    Duration rest = is_hectic ? kMillisecond : kSecond;
    std::vector<zmq::pollitem_t> items{{nullptr, signals.fd(), ZMQ_POLLIN, 0}};
    if (!is_hectic && alarm.fd() >= 0) items.push_back({nullptr, alarm.fd(), ZMQ_POLLIN, 0});
    for (Follower* const follower : active) {
      if (is_stopping) follower->supply->hurry();
      rest = std::min(rest, take_turn(*follower, rules));
      if (const int fd = follower->supply->wake_fd(); fd >= 0) items.push_back({nullptr, fd, ZMQ_POLLIN, 0});
    }
    std::erase_if(active, [](const Follower* follower) { return follower->supply->has_ended(); });
    if (is_stopping) break;
    slept_at = steady_now();
    if (rest > Duration{}) wait_for(items.data(), items.size(), rest);
  }
  for (Follower* const follower : active) {
    follower->supply->stop();
    follower->outlet->leave(follower->supply->complete_at());
  }
}

}  // namespace

int follow_command(const EmitArguments& arguments) {
  const Signals signals{SIGINT, SIGTERM};
  allow_many_open_files();  // a glob takes one or two for each match
  const std::shared_ptr<zmq::context_t> context = shared_context();
  FollowRules rules = rules_for(arguments);
  const WriteAlarm alarm;
  const std::vector<std::string> names = names_to_follow(arguments.follow, rules.daemon.replay());
  std::list<Follower> followers;
  // The daemon goes on expecting a source that it has heard of, so a mistake must show before that.
  for (const std::string& name : names) {
    Follower& follower = followers.emplace_back();
    if (is_standard_input(name)) continue;
    check_can_be_followed(name);
    if (!is_pipe(name)) follower.claims.emplace(name, arguments.directory);
  }
  auto name = names.begin();
  for (Follower& follower : followers) start(follower, *name++, arguments, rules, alarm);
  follow_until_stopped(followers, rules, signals, alarm);

  if (rules.passed_over > 0) {
    tell(fmt::format("passed over {} of other hosts, or from before monitoring began",
                     count_of(rules.passed_over, "line")));
  }
  int code = 0;
  for (const Follower& follower : followers) code = std::max(code, follower.outlet->finish());
  for (const std::string& line : rule_count_lines(rules.config.rules, rules.counts)) tell(line);
  return code;
}

}  // namespace skewmon::internal
