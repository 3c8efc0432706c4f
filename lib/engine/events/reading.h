// What a run knows of the clock that stamped an event. Only the events of a sharp property have one.
#pragma once

#include <absl/container/inlined_vector.h>

#include <string>

#include "analysis/letters.h"
#include "base/bytes.h"

namespace skewmon::internal {

// The stretch of a host's record between two gaps across which drift does not hold.
using Era = uint32_t;
// Of an event inside such a gap.
inline constexpr Era kNoEra = 0;

// Stands for one clock within a run, for as long as the run knows anything of it.
using HiddenId = uint64_t;

struct Reading {
  Tie tie;               // with no drift for an event that nothing is tied to
  std::string instance;  // in a pool
  Era era = kNoEra;
  Instant own_earliest;  // before the events that precede it raised that

  // From the Sequencer.
  LaneKey lane = 0;           // 0 for its host's own
  uint32_t order_causes = 0;  // so many of Event::causes, the first ones, precede it by its clock's order

  // From ClockKnowledge.
  HiddenId clock = 0;    // 0 for none
  Duration wander;       // the drift allowed from the clock's first stamp to this one
  bool rounded = false;  // `wander` is up to a nanosecond too much
  // Clocks that no later event has, and whose events are all over when this one opens.
  absl::InlinedVector<HiddenId, 1> retires;
  // Set when the last of those is given up for want of room: how widely a clock of which nothing is known
  // ranges.
  std::optional<Duration> evicted_range;

  std::optional<Strand> strand;  // as Arrival::strand

  // The event's offset from its hidden clock lies between these.
  [[nodiscard]] Duration least_lag() const { return {rounded ? -1 : 0}; }
  [[nodiscard]] Duration most_lag() const { return tie.jitter - least_lag(); }

  void pack(ByteWriter& out, Instant stamp) const;
  static Reading unpack(ByteReader& in, Instant stamp);
};

void pack_tie(ByteWriter& out, const Tie& tie);
Tie unpack_tie(ByteReader& in);

}  // namespace skewmon::internal
