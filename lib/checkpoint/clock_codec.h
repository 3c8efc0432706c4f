// The stored form of what a sharp run knows of its clocks, as far as that names no action. Decoding throws
// DamagedState.
#pragma once

#include "engine/events/hidden_clocks.h"
#include "engine/run/clock_standing.h"
#include "skewmon/stored/checkpoint.pb.h"

namespace skewmon::internal {

using StoredAnchors = google::protobuf::RepeatedPtrField<stored::Anchor>;

void encode(const Tie& tie, stored::Tie& out);
Tie decode(const stored::Tie& stored);
void encode(const Reading& reading, Instant stamp, stored::Reading& out);
Reading decode(const stored::Reading& stored, Instant stamp);
void encode(const HiddenClocks& hidden, StoredAnchors& out);
HiddenClocks decode(const StoredAnchors& stored);
void encode(const ClockStanding& standing, stored::ClockStanding& out);
ClockStanding decode(const stored::ClockStanding& stored);

}  // namespace skewmon::internal
