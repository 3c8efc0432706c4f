// What chronyd says of the clock, and the two packets of `chronyc tracking` that carry it.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "cluster/clock_model.h"
#include "skewmon/v1/client.pb.h"
#include "time/now.h"

namespace skewmon::internal {

struct ChronyReport {
  v1::Status::Chrony::State state = v1::Status::Chrony::STATE_WAITING;
  Now asked;
  // On the wall clock's error, at some moment between the question and the answer. Only when it is
  // synchronised or stale.
  std::optional<Duration> bound;
  Drift oscillator_error;  // the most by which the raw clock's rate differs from true time's
};

std::string tracking_request(uint32_t sequence);
// Empty unless `packet` answers that request. The daemon's wall clock is `clock_offset` ahead of the
// system's.
std::optional<ChronyReport> read_tracking_reply(std::string_view packet, uint32_t sequence, Now asked,
                                                Duration clock_offset);

}  // namespace skewmon::internal
