#pragma once

#include <absl/container/inlined_vector.h>

#include "analysis/property.h"
#include "base/bytes.h"

namespace skewmon::internal {

// An event as one run sees it: it really happened at some date from `earliest` to `latest`.
struct Event {
  Instant earliest;
  Instant latest;
  Instant stamp;
  Letter letter = 0;
  // With `causes` only: its number within the run, and the numbers of the events that must precede it.
  uint64_t serial = 0;
  absl::InlinedVector<uint64_t, 1> causes;

  // Most intervals are the stamp with the host's present skew, and then take no room.
  void pack_dates(ByteWriter& out, const Property& property, Instant reference) const {
    const Duration skew = property.letters()[letter].skew;
    const bool is_usual = earliest == stamp - skew && latest == stamp + skew;
    out.natural(2 * letter + (is_usual ? 0 : 1));
    out.integer((stamp - reference).ns);
    if (is_usual) return;
    out.integer((stamp - skew - earliest).ns);
    out.integer((stamp + skew - latest).ns);
  }
  void unpack_dates(ByteReader& in, const Property& property, Instant reference) {
    const uint32_t code = in.below(2 * property.letters().size());
    letter = code / 2;
    stamp = reference + Duration{in.integer()};
    earliest = stamp - property.letters()[letter].skew;
    latest = stamp + property.letters()[letter].skew;
    if (code % 2 == 0) return;
    earliest.ns -= in.integer();
    latest.ns -= in.integer();
  }

  void pack(ByteWriter& out, const Property& property, Instant reference) const {
    pack_dates(out, property, reference);
    if (property.spec().causes.empty()) return;
    out.natural(serial);
    out.natural(causes.size());
    for (const uint64_t cause : causes) out.natural(cause);
  }
  void unpack(ByteReader& in, const Property& property, Instant reference) {
    unpack_dates(in, property, reference);
    if (property.spec().causes.empty()) return;
    serial = in.natural();
    causes.resize(in.count());
    for (uint64_t& cause : causes) cause = in.natural();
  }
};

}  // namespace skewmon::internal
