#include "checkpoint/clock_codec.h"

#include <algorithm>

#include "stored/dates.h"
#include "stored/tie.h"

namespace skewmon::internal {
namespace {

// Far more than a run ever has.
constexpr int kMostAnchors = 1024;

}  // namespace

void encode(const Tie& tie, stored::Tie& out) { encode_tie(tie, out); }

Tie decode(const stored::Tie& stored) {
  const std::optional<Tie> tie = decode_tie(stored);
  if (!tie) throw DamagedState();
  return *tie;
}

void encode(const Reading& reading, Instant stamp, stored::Reading& out) {
  encode(reading.tie, *out.mutable_tie());
  out.set_instance(reading.instance);
  out.set_era(reading.era);
  out.set_own_before_ns((stamp - reading.own_earliest).ns);
  out.set_lane(reading.lane);
  out.set_order_causes(reading.order_causes);
  out.set_clock(reading.clock);
  out.set_wander_ns(reading.wander.ns);
  out.set_rounded(reading.rounded);
  for (const HiddenId retired : reading.retires) out.add_retires(retired);
  if (reading.evicted_range) out.set_evicted_range_ns(reading.evicted_range->ns);
  if (reading.strand) out.set_strand(*reading.strand);
}

Reading decode(const stored::Reading& stored, Instant stamp) {
  if ((stored.lane() != 0 && stored.lane() < kFirstGivenLane) ||
      (stored.has_evicted_range_ns() && stored.retires().empty()))
    throw DamagedState();
  return {decode(stored.tie()),
          stored.instance(),
          stored.era(),
          stamp - Duration{stored.own_before_ns()},
          stored.lane(),
          stored.order_causes(),
          stored.clock(),
          {stored.wander_ns()},
          stored.rounded(),
          {stored.retires().begin(), stored.retires().end()},
          stored.has_evicted_range_ns() ? std::optional(Duration{stored.evicted_range_ns()}) : std::nullopt,
          stored.has_strand() ? std::optional(stored.strand()) : std::nullopt};
}

void encode(const HiddenClocks& hidden, StoredAnchors& out) {
  for (const HiddenClocks::Anchor& anchor : hidden.anchors()) {
    stored::Anchor& written = *out.Add();
    written.set_clock(anchor.clock);
    written.set_stamp_ns(anchor.stamp.ns);
    written.set_wander_ns(anchor.wander.ns);
  }
}

HiddenClocks decode(const StoredAnchors& stored) {
  std::vector<HiddenClocks::Anchor> anchors;
  for (const stored::Anchor& anchor : stored)
    anchors.push_back({anchor.clock(), {anchor.stamp_ns()}, {anchor.wander_ns()}});
  if (stored.size() > kMostAnchors || !std::is_sorted(anchors.begin(), anchors.end())) throw DamagedState();
  return HiddenClocks(std::move(anchors));
}

void encode(const ClockStanding& standing, stored::ClockStanding& out) {
  out.set_known_from_ns(standing.known_from.ns);
  if (standing.loosened_until) out.set_loosened_until_ns(standing.loosened_until->ns);
  if (standing.lossy_until) out.set_lossy_until_ns(standing.lossy_until->ns);
  if (standing.sharpen_at != Moment::never()) out.set_sharpen_at(standing.sharpen_at.ticks);
  if (standing.sharpened != Moment::always()) out.set_sharpened(standing.sharpened.ticks);
}

ClockStanding decode(const stored::ClockStanding& stored) {
  return {{stored.known_from_ns()},
          date_if(stored.has_loosened_until_ns(), stored.loosened_until_ns()),
          date_if(stored.has_lossy_until_ns(), stored.lossy_until_ns()),
          stored.has_sharpen_at() ? Moment{stored.sharpen_at()} : Moment::never(),
          stored.has_sharpened() ? Moment{stored.sharpened()} : Moment::always()};
}

}  // namespace skewmon::internal
