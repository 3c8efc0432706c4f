// Round trips bound each peer's offset from this clock. When two hosts' offsets are further apart than their
// skews add up to, one of them is outside its skew. That can prove a skew wrong, though never right.
#pragma once

#include <deque>

#include "node/store/stream.h"

namespace skewmon::internal {

class ClockCheck {
 public:
  ClockCheck(Streams& streams, std::shared_ptr<const Hosts> hosts, HostId self);

  void note_asked(Instant asked);
  // Probes on their way were timed by a clock that has since been stepped.
  void forget_asked() { asked_.clear(); }
  // Marks both hosts of a proven violation, until `lasting` after `now`.
  void on_answer(HostId peer, const v1::Probe& probe, Instant now, Duration lasting);

  void describe(HostId host, v1::Status::Host& out) const;

 private:
  struct Offset {
    Instant asked;
    Duration least;
    Duration most;
  };

  Streams& streams_;
  std::shared_ptr<const Hosts> hosts_;
  HostId self_;
  std::deque<Instant> asked_;
  std::vector<std::optional<Offset>> offsets_;    // by host
  std::vector<std::optional<Instant>> last_fit_;  // by host: when its offset last contradicted nothing
};

}  // namespace skewmon::internal
