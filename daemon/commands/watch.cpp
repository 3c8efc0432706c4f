#include "base/text.h"
#include "client/verdict_reader.h"
#include "commands/commands.h"
#include "commands/flags.h"
#include "input/stamp_parser.h"
#include "report/entry_output.h"
#include "terminal.h"

namespace skewmon::internal {
namespace {

std::optional<Instant> until_of(const WatchArguments& arguments) {
  if (arguments.until.empty()) return std::nullopt;
  if (arguments.until == "now") {
    const v1::Status status = fetch_status(arguments.directory);
    if (status.replay()) throw InputError("--until: a daemon that replays has no \"now\"; give a time");
    return Instant{status.now_ns()};
  }
  const v1::Description daemon = describe_daemon(arguments.directory);
  const StampParser stamps({{daemon.time_unit_ns()}, {}, daemon.time_zone()});
  return read_flag("--until", arguments.until, [&](const std::string& text) { return stamps.parse(text); });
}

}  // namespace

int watch_command(const WatchArguments& arguments) {
  VerdictReader reader(arguments.directory, arguments.from_start ? 1 : arguments.from, until_of(arguments));
  const bool colour = uses_colour(stdout);
  bool has_answered = false;
  bool is_away = false;
  while (!reader.is_complete()) {
    const std::optional<std::vector<v1::Entry>> entries = reader.read(kPatience);
    if (!entries && !has_answered) throw Unreachable(arguments.directory);
    if (!entries && !is_away)
      warn("the daemon at " + arguments.directory + " does not answer; waiting for it to come back");
    is_away = !entries;
    if (!entries) continue;
    has_answered = true;
    for (const v1::Entry& entry : *entries)
      print(arguments.json ? to_json(entry) + "\n" : to_text(entry, colour));
    flush_output();
  }
  return 0;
}

}  // namespace skewmon::internal
