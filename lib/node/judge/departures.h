#pragma once

#include "cluster/hosts.h"
#include "journal/journal.h"

namespace skewmon::internal {

// A stream loses the events of actions and hosts that the file no longer declares. Before it does, this moves
// those that a property has not taken in to its checkpoint, and notes from when more may be missing. `now` is
// empty under --replay.
void keep_departing_events(Journal& journal, const Hosts& hosts, std::optional<Instant> now);

}  // namespace skewmon::internal
