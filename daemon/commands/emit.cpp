#include <absl/functional/function_ref.h>

#include "base/text.h"
#include "client/connection.h"
#include "commands/commands.h"
#include "commands/flags.h"
#include "commands/line_feeder.h"
#include "follow/followed_pipe.h"
#include "input/line_reader.h"
#include "terminal.h"
#include "time/time_text.h"
#include "trace/line_parsers.h"

namespace skewmon::internal {
namespace {

// Up to this, reaching the daemon is part of the delay that the skew covers.
constexpr Duration kUsualHandshake = 100 * kMillisecond;

// An event that had to wait for the daemon keeps its date, unless monitoring only began meanwhile. Then
// the record lacks it at its true date, which is a gap.
Duration happened_at(Duration invoked, const v1::Description& daemon, LineFeeder& feeder) {
  const Duration now = steady_now();
  const bool is_prompt = now - invoked <= kUsualHandshake;
  if (daemon.replay() || (is_prompt && !daemon.needs_every_age())) return now;
  if (now - invoked <= Duration{daemon.monitored_for_ns()}) return invoked;
  if (is_prompt) return now;
  warn("monitoring began after this command did, so the event is dated " +
       to_text((now - invoked).ns / kMillisecond.ns * kMillisecond) + " late");
  feeder.admit_loss(now - invoked);
  return now;
}

// Release 0.1.0 knew only "time". So where the host takes no stamps, a line whose time has another name is
// still accepted.
class OtherTimeNames {
 public:
  explicit OtherTimeNames(const v1::Description& daemon)
      : takes_stamps_(daemon.replay() || daemon.lateness_ns() > 0) {}

  // Throws InputError.
  void apply(TraceLine& line, const Source& source) {
    if (!line.has_time_by_other_name) return;
    if (takes_stamps_) {
      if (line.time_flaw != nullptr) throw InputError(*line.time_flaw);
      return;
    }
    line.stamp.reset();
    if (std::exchange(has_warned_, true)) return;
    warn(source.locate(
        "this daemon dates events as they arrive, so it ignores their timestamps; give the host a `lateness` "
        "to keep them"));
  }

 private:
  bool takes_stamps_;
  bool has_warned_ = false;
};

// Lines that are there at the first read have waited with the command.
void feed_stdin(LineFeeder& feeder, const StampStyle& style, OtherTimeNames other_names,
                absl::FunctionRef<Duration()> date_of_waiting) {
  Duration read_at;
  bool is_first_read = true;
  LineReader lines("standard input", [&](char* into, size_t size) {
    const std::optional<size_t> count = read_if_ready(STDIN_FILENO, "standard input", into, size);
    read_at = std::exchange(is_first_read, false) && count > 0U ? date_of_waiting() : steady_now();
    return count;
  });
  const std::unique_ptr<LineParser> parser = json_parser(style);
  while (!lines.at_end()) {
    std::optional<std::string_view> text;
    try {
      text = lines.next();
    } catch (const InputError& error) {
      feeder.refuse({}, error.what());
      continue;
    }
    try {
      if (TraceLine line; text && parser->parse(*text, line)) {
        other_names.apply(line, lines.source());
        feeder.add(line, lines.source(), read_at);
      }
    } catch (const InputError& error) {
      feeder.refuse(lines.source(), error.what());
    }
    if (text && !feeder.is_full()) continue;
    feeder.send(text.has_value());
    while (!feeder.has_room()) feeder.wait_impatiently();
    if (!text && !lines.at_end()) feeder.wait_impatiently(STDIN_FILENO);
  }
}

}  // namespace

int emit_command(const EmitArguments& arguments) {
  if (arguments.action.empty() && !arguments.from_stdin) {
    throw InputError("nothing to emit; give an action, --stdin or --follow, as `skewmon emit --help` shows");
  }
  const Duration invoked = steady_now();
  const std::shared_ptr<zmq::context_t> context = shared_context();
  const v1::Description daemon = describe_daemon(arguments.directory);
  const StampStyle style{{daemon.time_unit_ns()}, {}, daemon.time_zone()};
  LineFeeder feeder(arguments.directory, daemon, arguments.json);
  if (arguments.from_stdin) {
    feed_stdin(feeder, style, OtherTimeNames(daemon), [&] { return happened_at(invoked, daemon, feeder); });
  } else {
    TraceLine line{{}, arguments.action, arguments.key, std::nullopt};
    if (!arguments.time.empty()) {
      line.stamp = read_flag("--time", arguments.time,
                             [&](const std::string& text) { return StampParser(style).parse(text); });
    }
    const DetailTexts details{{arguments.instance}, {arguments.skew}};
    line.details = &details;
    feeder.add(line, {}, line.stamp ? invoked : happened_at(invoked, daemon, feeder));
  }
  feeder.send(false);
  while (!feeder.is_idle()) feeder.wait_impatiently();
  return feeder.finish();
}

}  // namespace skewmon::internal
