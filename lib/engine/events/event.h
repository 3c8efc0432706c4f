#pragma once

#include <absl/container/inlined_vector.h>

#include <memory>

#include "analysis/property.h"
#include "engine/events/reading.h"

namespace skewmon::internal {

inline LaneKey lane_or_host(LaneKey given, const LetterInfo& info) { return given != 0 ? given : info.host; }

// Equal for the events of one clock. In a pool, those with no instance are still each a clock of their own.
using ClockName = std::pair<HostId, std::string_view>;

inline ClockName clock_name(const Property& property, Letter letter, std::string_view instance) {
  return {property.letters()[letter].host, instance};
}

// An event as one run sees it: it really happened at some date from `earliest` to `latest`.
struct Event {
  Instant earliest;
  Instant latest;
  Instant stamp;
  Letter letter = 0;
  // With `causes` or a reading: its number within the run, and those of events off its lane that precede it.
  uint64_t serial = 0;
  absl::InlinedVector<uint64_t, 1> causes;
  std::shared_ptr<const Reading> reading;

  // The events with which it keeps its order.
  [[nodiscard]] LaneKey lane(const Property& property) const {
    return lane_or_host(reading ? reading->lane : 0, property.letters()[letter]);
  }
  [[nodiscard]] bool is_tied() const { return reading && reading->clock != 0; }
  // Needs a reading.
  [[nodiscard]] Position position() const { return {stamp, reading->strand.value_or(kNoStrand)}; }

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
    out.natural(2 * serial + (reading ? 1 : 0));
    if (reading) reading->pack(out, stamp);
    if (serial == 0) return;
    out.natural(causes.size());
    for (const uint64_t cause : causes) out.natural(cause);
  }
  void unpack(ByteReader& in, const Property& property, Instant reference) {
    unpack_dates(in, property, reference);
    const uint64_t code = in.natural();
    serial = code / 2;
    reading = code % 2 == 0 ? nullptr : std::make_shared<const Reading>(Reading::unpack(in, stamp));
    causes.resize(serial == 0 ? 0 : in.count());
    for (uint64_t& cause : causes) cause = in.natural();
  }
};

// Events share their readings, so a change makes a new one.
template <typename Change>
std::shared_ptr<const Reading> changed(Reading reading, Change change) {
  change(reading);
  return std::make_shared<const Reading>(std::move(reading));
}

template <typename Events>
void pack_events(ByteWriter& out, const Events& events, const Property& property, Instant reference) {
  out.natural(events.size());
  for (const auto& event : events) event.pack(out, property, reference);
}

template <typename Events>
void unpack_events(ByteReader& in, Events& events, const Property& property, Instant reference) {
  const size_t count = in.count();
  if (count == 0 && events.empty()) return;
  events.resize(count);
  for (auto& event : events) event.unpack(in, property, reference);
}

inline void pack_date(ByteWriter& out, std::optional<Instant> date, Instant reference) {
  out.near(date ? date->ns : INT64_MAX, reference.ns);
}

inline std::optional<Instant> unpack_date(ByteReader& in, Instant reference) {
  const Instant date{in.near(reference.ns)};
  return date.ns == INT64_MAX ? std::nullopt : std::optional(date);
}

}  // namespace skewmon::internal
