#include "receiver/pushed_event.h"

#include <fmt/core.h>

#include "base/error.h"
#include "base/text.h"
#include "time/event_checks.h"

namespace skewmon::internal {
namespace {

// Only the daemon knows whether its host asks for them, and a restart may change that while this runs.
void pass_on(const DetailTexts& details, Duration time_unit, v1::Event& event) {
  try {
    const std::string_view instance = details.read_instance();
    check_instance(instance);
    if (!instance.empty()) event.mutable_instance()->assign(instance);
  } catch (const InputError& error) {
    event.mutable_unreadable()->set_instance(error.what());
  }
  try {
    if (const std::optional<Duration> skew = details.read_skew(time_unit)) event.set_skew_ns(skew->ns);
  } catch (const InputError& error) {
    event.mutable_unreadable()->set_skew(error.what());
  }
}

}  // namespace

void add_to_push(const TraceLine& line, const std::string& host, Duration time_unit, v1::Push& push) {
  if (!line.host.empty() && line.host != host) {
    throw InputError(fmt::format(
        "the line is of host {}, but this is the daemon of {}; give each daemon its own host's lines",
        quote(line.host), quote(host)));
  }
  if (!line.action.empty()) check_action_text(line.action);
  check_key(line.key);
  v1::Event& event = *push.add_events();
  event.mutable_action()->assign(line.action);
  event.mutable_key()->assign(line.key);
  if (line.stamp) event.set_stamp_ns(line.stamp->ns);
  if (line.details != nullptr) pass_on(*line.details, time_unit, event);
}

}  // namespace skewmon::internal
