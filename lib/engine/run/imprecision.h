// What an approximation has left in a run. It has added values of clocks and locations, which last until
// later events overwrite them, and until then the run's verdicts are marked.
#pragma once

#include "analysis/property.h"
#include "base/bytes.h"

namespace skewmon::internal {

struct Imprecision {
  ClockSet inexact = 0;                  // with kLocationBit
  Moment exact_from = Moment::always();  // the events that overwrote the rest are over by then

  static Imprecision total(const Property& property) {
    return {property.machine().every_clock() | kLocationBit};
  }

  [[nodiscard]] bool marks(Moment moment) const { return inexact != 0 || moment < exact_from; }
  // For an event of an exact estimate in which nothing is decided. Returns true when it overwrites the last.
  bool note_event(ClockSet overwrites, Instant latest) {
    if ((inexact & overwrites) == 0) return false;
    inexact &= ~overwrites;
    exact_from = std::max(exact_from, Moment::after(latest));
    return inexact == 0;
  }

  void pack(ByteWriter& out, Moment reference) const {
    const bool is_there = marks(Moment::always());
    out.flag(is_there);
    if (!is_there) return;
    out.natural(inexact);
    out.near(exact_from.ticks, reference.ticks);
  }
  static Imprecision unpack(ByteReader& in, Moment reference) {
    return in.flag() ? Imprecision{in.natural(), {in.near(reference.ticks)}} : Imprecision{};
  }
};

}  // namespace skewmon::internal
