// Which events of a push were taken, and why the others were not.
#pragma once

#include "base/error.h"
#include "skewmon/v1/client.pb.h"

namespace skewmon::internal {

struct PushOutcome {
  v1::PushResult result;
  uint64_t accepted = 0;  // heartbeats do not count

  void refuse(int index, std::string_view reason);
};

// `take` refuses an event by throwing InputError, and returns false for one that it had taken before.
template <typename Take>
PushOutcome take_each(const v1::Push& push, Take take) {
  PushOutcome outcome;
  for (int index = 0; index < push.events_size(); ++index) {
    const v1::Event& event = push.events(index);
    try {
      outcome.accepted += take(event) && !event.action().empty() ? 1 : 0;
    } catch (const InputError& error) {
      outcome.refuse(index, error.what());
    }
  }
  return outcome;
}

}  // namespace skewmon::internal
