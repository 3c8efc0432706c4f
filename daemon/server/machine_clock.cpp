#include "server/machine_clock.h"

#include <sys/timex.h>

#include <ctime>
#include <fstream>

#include "client/sockets.h"

namespace skewmon::internal {

// Were the process suspended between reading one clock and the other, that would look like a step.
Now read_clocks(Duration offset) {
  constexpr Duration kCloseEnough = 50 * kMicrosecond;
  for (int tries = 1;; ++tries) {
    const Duration before = steady_now();
    timespec wall{};
    clock_gettime(CLOCK_REALTIME, &wall);
    timespec raw{};
    clock_gettime(CLOCK_MONOTONIC_RAW, &raw);
    const Duration after = steady_now();
    if (after - before > kCloseEnough && tries < 10) continue;
    return {.wall = Instant{wall.tv_nsec} + wall.tv_sec * kSecond + offset,
            .steady = after,
            .slewed = after - Duration{raw.tv_nsec} - raw.tv_sec * kSecond,
            .noise = after - before};
  }
}

std::optional<v1::Status::KernelClock> kernel_clock() {
  timex state{};
  if (ntp_adjtime(&state) < 0) return std::nullopt;
  v1::Status::KernelClock clock;
  clock.set_synchronised((static_cast<unsigned>(state.status) & STA_UNSYNC) == 0);
  clock.set_estimated_error_ns((state.esterror * kMicrosecond).ns);
  clock.set_maximum_error_ns((state.maxerror * kMicrosecond).ns);
  return clock;
}

std::string boot_id() {
  std::string id = "unknown";
  std::ifstream("/proc/sys/kernel/random/boot_id") >> id;
  return id;
}

}  // namespace skewmon::internal
