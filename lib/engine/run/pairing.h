// `causes`: pairs each effect with the oldest unpaired cause that can precede it.
//
// That cause may be stamped later than the effect, so the effect, and whatever may follow it, is held until
// the cause turns up or no longer can. Events leave with their causes named and their earliest dates raised
// to those of their causes, in the order that a StateSet admits them.
#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "engine/estimate/event.h"

namespace skewmon::internal {

class Pairing {
 public:
  explicit Pairing(const Property& property)
      : property_(&property), unpaired_(property.spec().causes.size()) {}

  void clear();
  // Events come in the order of `earliest`.
  void offer(Event event);
  // Pairs what it can, given that all events that can happen by `known` have been offered. Returns how many
  // effects it found to have no cause.
  uint64_t resolve(Moment known);
  std::optional<Event> release();

  // True when no event is held, and no cause waits for its effect.
  [[nodiscard]] bool is_empty() const;
  [[nodiscard]] size_t held() const { return held_; }
  // No event that is still held can happen before this date. Needs held() > 0, as does wake().
  [[nodiscard]] Instant horizon() const;
  // When resolve() will know more, even with no further event.
  [[nodiscard]] Moment wake() const;

  void save(ByteWriter& out, Instant reference) const;
  void load(ByteReader& in, Instant reference);

 private:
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
  struct Lane {
    HostId host = 0;
    std::deque<Event> events;
  };

  void hold(Event event);
  [[nodiscard]] const Event* find(uint64_t serial) const;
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
