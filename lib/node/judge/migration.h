#pragma once

#include "config/config.h"
#include "journal/journal.h"

namespace skewmon::internal {

// Brings a journal of an earlier format to the present one. It commits nothing, so the journal has either
// format whole, whenever the daemon is killed.
void migrate(Journal& journal, const Config& config, HostId self);

}  // namespace skewmon::internal
