// Drift and jitter as clocks of a zone. A hidden clock shows what a real one reads, but for the jitter: it
// runs with time, and each stamp widens it by the drift since the last. An event then happens while it shows
// the event's stamp, or up to `jitter` more. That bounds the time between any two events of the clock, and
// jitter does not add up.
//
// Events that keep no order need the clock as it was at several stamps, so each of those is a clock here.
#pragma once

#include <vector>

#include "engine/events/event.h"
#include "zone/zone.h"

namespace skewmon::internal {

// Names the last clocks of a zone.
class HiddenClocks {
 public:
  struct Anchor {
    HiddenId clock = 0;
    Instant stamp;
    Duration wander;

    friend auto operator<=>(const Anchor&, const Anchor&) = default;
  };

  HiddenClocks() = default;
  // They must be sorted.
  explicit HiddenClocks(std::vector<Anchor> anchors) : anchors_(std::move(anchors)) {}

  [[nodiscard]] const std::vector<Anchor>& anchors() const { return anchors_; }
  [[nodiscard]] bool empty() const { return anchors_.empty(); }
  [[nodiscard]] ClockId size() const { return static_cast<ClockId>(anchors_.size()); }
  [[nodiscard]] ClockId first_in(const Zone& zone) const { return zone.size() - size(); }

  // Ties an event, which has a reading, to its clock. The zone's clock `since` was reset by the event, and
  // the hidden ones count from `base`. False when that leaves no valuation.
  [[nodiscard]] bool take(Zone& zone, const Event& event, ClockId since, Instant base);
  void forget_all(Zone& zone);

  void pack(ByteWriter& out, Instant reference) const;
  void unpack(ByteReader& in, Instant reference);

  friend bool operator==(const HiddenClocks&, const HiddenClocks&) = default;

 private:
  // These return the anchor's position.
  size_t move_on(Zone& zone, const Anchor& anchor);
  size_t add(Zone& zone, const Anchor& anchor);
  void forget_shielded(Zone& zone, HiddenId clock, Duration jitter);
  void forget(Zone& zone, size_t position);

  std::vector<Anchor> anchors_;
};

}  // namespace skewmon::internal
