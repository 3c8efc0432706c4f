// Turns arrivals into events that carry their order. The events of a pool, of several strands, or of a clock
// that keeps no order, are only partly ordered, so each joins a lane whose last event must precede it, and
// names those of other lanes that must. An event with a skew of its own may open later than the next, so they
// leave in the order of their openings.
#pragma once

#include <vector>

#include "engine/events/arrival.h"

namespace skewmon::internal {

class Sequencer {
 public:
  struct Mark {
    uint64_t serial = 0;
    Instant stamp;
    Instant earliest;
  };
  // Of one clock. It ends once its last event is over, as that then precedes all to come.
  struct Lane {
    LaneKey key = 0;    // as Reading::lane
    Letter letter = 0;  // one of its host's
    std::string instance;
    Instant over;
    Strand strand = kNoStrand;  // of its last event
    // Those of its events that can be the last here to precede one to come, in order. Never empty.
    absl::InlinedVector<Mark, 2> marks;

    [[nodiscard]] Position last() const { return {marks.back().stamp, strand}; }
  };
  struct Contents {
    uint64_t serials = 0;
    std::vector<Lane> lanes;
    std::vector<Event> held;  // a heap, with the first to open on top
  };

  explicit Sequencer(const Property& property) : property_(&property) {}

  // Arrivals come in the order of `due`, and each host's in the order of its record.
  void take(Arrival arrival);
  [[nodiscard]] size_t held() const { return held_.held.size(); }
  // These two need held() > 0.
  [[nodiscard]] Instant first_opening() const { return held_.held.front().earliest; }
  Event release();

  [[nodiscard]] const Contents& contents() const { return held_; }
  void restore(Contents contents);
  void pack(ByteWriter& out, Instant reference) const;
  void unpack(ByteReader& in, Instant reference);

 private:
  void place(Event& event, Reading& reading);
  // Null when the event needs a new one.
  Lane* lane_to_join(const ClockName& clock, Position position, const Tie& tie);

  const Property* property_;
  Contents held_;
};

}  // namespace skewmon::internal
