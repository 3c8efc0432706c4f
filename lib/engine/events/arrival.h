#pragma once

#include "engine/events/event.h"

namespace skewmon::internal {

// An event of a sharp property as it reaches its run, which is `lookahead` before `due`.
struct Arrival {
  Instant due;  // its earliest date by its host's skew, which no later arrival's is before
  Instant earliest;
  Instant latest;
  Instant stamp;
  Letter letter = 0;
  Era era = kNoEra;
  std::string instance;

  // Of an event that was stamped before anything was declared of its clock.
  static Arrival untied(const Event& event) {
    return {event.earliest, event.earliest, event.latest, event.stamp, event.letter};
  }

  void pack(ByteWriter& out, const Property& property, Instant reference) const {
    const Duration skew = property.letters()[letter].skew;
    const bool is_usual = due == stamp - skew && earliest == due && latest == stamp + skew;
    out.natural(2 * letter + (is_usual ? 0 : 1));
    out.integer((stamp - reference).ns);
    out.natural(era);
    out.text(instance);
    if (is_usual) return;
    for (const Instant date : {due, earliest, latest}) out.integer((date - stamp).ns);
  }
  void unpack(ByteReader& in, const Property& property, Instant reference) {
    const uint32_t code = in.below(2 * property.letters().size());
    letter = code / 2;
    stamp = reference + Duration{in.integer()};
    era = static_cast<Era>(in.natural());
    if (const std::string_view name = in.text(); !name.empty() || !instance.empty()) instance = name;
    due = earliest = stamp - property.letters()[letter].skew;
    latest = stamp + property.letters()[letter].skew;
    if (code % 2 == 0) return;
    for (Instant* date : {&due, &earliest, &latest}) *date = stamp + Duration{in.integer()};
  }
};

// In a pool, an event with no instance is a clock of its own.
inline bool has_own_clock(const LetterInfo& info, std::string_view instance) {
  return info.clock.pool && instance.empty();
}

}  // namespace skewmon::internal
