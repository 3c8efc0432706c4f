#pragma once

#include <absl/container/inlined_vector.h>

#include "analysis/property.h"
#include "base/bytes.h"

namespace skewmon::internal {

inline void save_date(ByteWriter& out, std::optional<Instant> date, Instant reference = {}) {
  out.near(date ? date->ns : INT64_MAX, reference.ns);
}

inline std::optional<Instant> load_date(ByteReader& in, Instant reference = {}) {
  const Instant date{in.near(reference.ns)};
  return date.ns == INT64_MAX ? std::nullopt : std::optional(date);
}

// An event as one run sees it: it really happened at some date from `earliest` to `latest`.
struct Event {
  Instant earliest;
  Instant latest;
  Letter letter = 0;
  // With `causes` only: its number within the run, and the numbers of the events that must precede it.
  uint64_t serial = 0;
  absl::InlinedVector<uint64_t, 1> causes;

  void save(ByteWriter& out, const Property& property, Instant reference) const {
    out.natural(letter);
    out.near(latest.ns, reference.ns);
    out.near(earliest.ns, (latest - 2 * property.letters()[letter].skew).ns);
    if (property.spec().causes.empty()) return;
    out.natural(serial);
    out.natural(causes.size());
    for (const uint64_t cause : causes) out.natural(cause);
  }

  static Event load(ByteReader& in, const Property& property, Instant reference) {
    Event event;
    event.letter = in.below(property.letters().size());
    event.latest.ns = in.near(reference.ns);
    event.earliest.ns = in.near((event.latest - 2 * property.letters()[event.letter].skew).ns);
    if (property.spec().causes.empty()) return event;
    event.serial = in.natural();
    event.causes.resize(in.count());
    for (uint64_t& cause : event.causes) cause = in.natural();
    return event;
  }
};

}  // namespace skewmon::internal
