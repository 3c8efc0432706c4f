// How far a sharp run can be trusted on its clocks, and when it must next hold its states against the events
// that are known.
#pragma once

#include "engine/events/event.h"
#include "engine/explain/verdict.h"

namespace skewmon::internal {

struct ClockStanding {
  Instant known_from;                     // it has forgotten what earlier events told of the clocks
  std::optional<Instant> loosened_until;  // the events whose constraints were loosened are over by then
  std::optional<Instant> lossy_until;     // and by then, those of which it has lost some for want of room
  // Its round carries on from one that some timings did not outlast. Later events may show that the real one
  // was among those, and leave no configuration.
  bool is_conditional = false;
  Moment sharpen_at = Moment::never();
  Moment sharpened = Moment::always();  // last

  void forget(Instant date) {
    known_from = date;
    is_conditional = false;
  }
  // With no effect on a moment that is judged already, as after a longer lookahead was set.
  void sharpen_by(Moment moment) { sharpen_at = std::min(sharpen_at, std::max(moment, sharpened)); }
  void note_loosening(Instant until) { loosened_until = std::max(loosened_until, std::optional(until)); }
  void note_loss(Instant until) { lossy_until = std::max(lossy_until, std::optional(until)); }

  void mark(Verdict& verdict, const Property& property) const {
    const std::optional<Duration> memory = property.clock_memory();
    verdict.clocks = {memory ? std::max(known_from, verdict.since - *memory) : known_from, loosened_until,
                      lossy_until};
    if (memory == Duration{}) verdict.clocks.known_from.reset();
  }

  void pack(ByteWriter& out, Instant reference) const {
    out.near(known_from.ns, reference.ns);
    pack_date(out, loosened_until, reference);
    pack_date(out, lossy_until, reference);
    out.flag(is_conditional);
    out.near(sharpen_at.ticks, Moment::at(reference).ticks);
    out.near(sharpened.ticks, Moment::at(reference).ticks);
  }
  static ClockStanding unpack(ByteReader& in, Instant reference) {
    const auto moment = [&] { return Moment{in.near(Moment::at(reference).ticks)}; };
    return {{in.near(reference.ns)},
            unpack_date(in, reference),
            unpack_date(in, reference),
            in.flag(),
            moment(),
            moment()};
  }
};

}  // namespace skewmon::internal
