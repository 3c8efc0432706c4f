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
  Moment sharpen_at = Moment::never();
  Moment sharpened = Moment::always();  // last

  // With no effect on a moment that is judged already, as after a longer lookahead was set.
  void sharpen_by(Moment moment) { sharpen_at = std::min(sharpen_at, std::max(moment, sharpened)); }
  void note_loosening(Instant until) { loosened_until = std::max(loosened_until, std::optional(until)); }
  void note_loss(Instant until) { lossy_until = std::max(lossy_until, std::optional(until)); }

  // Of a verdict whose run was last in its initial location at `since`. `memory` is the property's.
  [[nodiscard]] ClockBasis basis(Instant since, std::optional<Duration> memory) const {
    if (memory == Duration{}) return {std::nullopt, loosened_until, lossy_until};
    return {memory ? std::max(known_from, since - *memory) : known_from, loosened_until, lossy_until};
  }

  void pack(ByteWriter& out, Instant reference) const {
    out.near(known_from.ns, reference.ns);
    pack_date(out, loosened_until, reference);
    pack_date(out, lossy_until, reference);
    out.near(sharpen_at.ticks, Moment::at(reference).ticks);
    out.near(sharpened.ticks, Moment::at(reference).ticks);
  }
  static ClockStanding unpack(ByteReader& in, Instant reference) {
    const auto moment = [&] { return Moment{in.near(Moment::at(reference).ticks)}; };
    return {
        {in.near(reference.ns)}, unpack_date(in, reference), unpack_date(in, reference), moment(), moment()};
  }
};

}  // namespace skewmon::internal
