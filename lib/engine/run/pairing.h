// `causes`: pairs each effect with the oldest unpaired cause that can precede it.
//
// That cause may be stamped later than the effect, so the effect, and whatever may follow it, is held until
// the cause turns up or no longer can. Events leave with their causes named and their earliest dates raised
// to those of their causes, in the order that an estimate admits them.
#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "engine/events/event.h"

namespace skewmon::internal {

class Pairing {
 public:
  struct Reference {
    uint64_t serial = 0;
    Letter letter = 0;
    Instant latest;
  };
  struct Unpaired {
    uint64_t over = 0;  // the oldest ones, which precede any effect to come
    std::vector<Reference> open;
  };
  struct Unresolved {
    Reference effect;
    uint32_t pair = 0;
  };
  // All that a Pairing holds.
  struct Contents {
    uint64_t serials = 0;
    std::vector<Unpaired> unpaired;  // by pair
    std::vector<Event> held;         // each lane's in order
    std::vector<Unresolved> unresolved;
  };

  explicit Pairing(const Property& property)
      : property_(&property), unpaired_(property.spec().causes.size()) {}

  void clear();
  // Events come in the order of `earliest`. One that has no serial gets one.
  void offer(Event event);
  // Pairs the oldest effect that is unresolved, or counts it as free, given that all events that can happen
  // by `known` have been offered. False when there is none, or it has to wait.
  bool resolve_next(Moment known, uint64_t& free_effects);
  std::optional<Event> release();

  // True when no event is held, and no cause waits for its effect.
  [[nodiscard]] bool is_empty() const;
  [[nodiscard]] size_t held() const { return held_; }
  // No event that is still held can happen before this date. Needs held() > 0, as does wake().
  [[nodiscard]] Instant horizon() const;
  // When resolve_next() will know more, even with no further event.
  [[nodiscard]] Moment wake() const;

  [[nodiscard]] Contents contents() const;
  // Throws DamagedState.
  void restore(Contents contents);
  void pack(ByteWriter& out, Instant reference) const;
  void unpack(ByteReader& in, Instant reference);

 private:
  struct Lane {
    LaneKey key = 0;
    std::deque<Event> events;
  };

  void hold(Event event);
  [[nodiscard]] const Event* find(uint64_t serial) const;
  [[nodiscard]] bool can_precede(const Event& cause, const std::vector<size_t>& followers) const;
  bool pair_up(const Unresolved& unresolved);
  [[nodiscard]] std::vector<size_t> followers(uint64_t serial) const;

  const Property* property_;
  uint64_t serials_ = 0;
  std::vector<Unpaired> unpaired_;  // by pair
  std::vector<Unresolved> unresolved_;
  std::vector<Lane> lanes_;
  size_t held_ = 0;
};

}  // namespace skewmon::internal
