#pragma once

#include <optional>
#include <string>

#include "skewmon/v1/client.pb.h"
#include "time/now.h"

namespace skewmon::internal {

Now read_clocks(Duration offset);
// Empty where the kernel will not say.
std::optional<v1::Status::KernelClock> kernel_clock();
// Differs after the machine has restarted.
std::string boot_id();

}  // namespace skewmon::internal
