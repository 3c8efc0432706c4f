#pragma once

#include "cluster/skew_history.h"
#include "skewmon/v1/peer.pb.h"

namespace skewmon::internal {

using SkewPeriods = google::protobuf::RepeatedPtrField<v1::SkewPeriod>;

void encode(const SkewHistory& skews, SkewPeriods& out);
// Empty when there is no period, or one is out of range or of order.
std::optional<SkewHistory> decode(const SkewPeriods& periods);

}  // namespace skewmon::internal
