#include "cluster/host_progress.h"

#include <fmt/core.h>

#include "base/error.h"
#include "time/time_text.h"

namespace skewmon::internal {

void HostProgress::refuse(Instant stamp) const {
  if (stamp == last_) {
    throw InputError(
        fmt::format("the stamp {} is not above the host's heartbeat, which promised no more events at "
                    "that stamp; send the heartbeat after them",
                    to_text(stamp)));
  }
  throw InputError(fmt::format("the stamp {} goes back {} from the host's last, {}", to_text(stamp),
                               to_text(last_ - stamp), to_text(last_)));
}

}  // namespace skewmon::internal
