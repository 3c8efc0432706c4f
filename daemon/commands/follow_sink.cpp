#include "commands/follow_sink.h"

#include <fmt/core.h>

#include "base/limits.h"
#include "base/text.h"
#include "terminal.h"

namespace skewmon::internal {

FollowSink::FollowSink(FollowRules& rules, const std::string& log, LineFeeder& feeder)
    : rules_(rules),
      parser_(log_parser(rules.config, {log, {}}, rules.counts)),
      feeder_(feeder),
      log_(rules.ties.log_named(log)) {}

std::optional<Instant> FollowSink::take(std::string_view line, const Source& source) {
  std::optional<Instant> stamp;
  try {
    const uint64_t broken_before = rules_.counts.broken_json;
    bool has_event = false;
    TraceLine event;
    for (bool has_one = parser_->parse(line, event); has_one; has_one = parser_->parse_more(event)) {
      stamp = std::max(stamp, event.stamp);
      has_event |= !event.action.empty();
      if (!event.action.empty()) take_event(event, source);
    }
    if (!has_event && rules_.counts.broken_json > broken_before)
      refuse(source, "the JSON is broken or cut short; have the program write each line in one piece");
  } catch (const InputError& error) {
    refuse(source, error.what());
  }
  return stamp;
}

void FollowSink::take_event(const TraceLine& event, const Source& source) try {
  const bool is_past = event.stamp < rules_.monitored_from;
  if (is_past) has_unread_line_ = false;
  if (!is_past) leave_the_past();
  if (is_past || is_foreign(event)) {
    ++rules_.passed_over;
  } else {
    feeder_.add(event, source, steady_now());
    if (event.stamp) warn_of_tie(*event.stamp);
  }
} catch (const InputError& error) {
  refuse(source, error.what());
}

void FollowSink::warn_of_tie(Instant stamp) {
  const std::string* const other = rules_.ties.note(stamp, log_);
  if (other == nullptr) return;
  const Hosts& hosts = *rules_.config.hosts;
  const std::string& own = rules_.daemon.host();
  if (!hosts[hosts.host_named(own)].clock.tie.ordered) return;
  const auto shown = [](const std::string& log) { return log.empty() ? "standard input" : printable(log); };
  warn(
      fmt::format("events of {} and {} share a stamp, and count in the order in which they were read; if "
                  "that need not be their order, set `ordered = false` on host {}",
                  shown(*other), shown(*log_), quote(own)));
}

void FollowSink::recall_held_line(std::string_view line) try {
  TraceLine event;
  for (bool has_one = parser_->parse(line, event); has_one;) has_one = parser_->parse_more(event);
} catch (const InputError&) {
  // It was reported when it was first read.
}

void FollowSink::refuse_long_line(const Source& source) {
  refuse(source,
         fmt::format("the line is longer than {} bytes; check that this is a text file", kLongestLine));
}

void FollowSink::refuse(const Source& source, const std::string& reason) {
  feeder_.refuse(source, reason);
  has_unread_line_ = true;
  if (!is_in_the_past_) leave_the_past();
}

// An unreadable line is a gap, unless a later one shows that it is from before monitoring began.
void FollowSink::leave_the_past() {
  is_in_the_past_ = false;
  if (std::exchange(has_unread_line_, false)) feeder_.admit_loss(rules_.lateness());
}

// A log may hold the lines of several hosts. Each host's own follower takes its share.
bool FollowSink::is_foreign(const TraceLine& event) const {
  const Hosts& hosts = *rules_.config.hosts;
  const std::string& own = rules_.daemon.host();
  if (!event.host.empty()) return hosts[hosts.host_named(event.host)].name != own;
  const std::vector<ActionId> actions = hosts.resolve(event.action);
  return std::none_of(actions.begin(), actions.end(),
                      [&](ActionId id) { return hosts[hosts.owner(id)].name == own; });
}

}  // namespace skewmon::internal
