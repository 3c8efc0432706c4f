#include "commands/follow_sink.h"

#include <fmt/core.h>

#include "base/limits.h"

namespace skewmon::internal {

std::optional<Instant> FollowSink::take(std::string_view line, const Source& source) {
  std::optional<Instant> stamp;
  try {
    TraceLine event;
    for (bool has_one = parser_->parse(line, event); has_one; has_one = parser_->parse_more(event)) {
      stamp = std::max(stamp, event.stamp);
      if (!event.action.empty()) take_event(event, source);
    }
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
  }
} catch (const InputError& error) {
  refuse(source, error.what());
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
