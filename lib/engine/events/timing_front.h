// The timings of a sequence of events, whatever the property makes of them. Intervals, order, causes and
// drift are all difference constraints, so they are one zone, and it keeps only what an event to come can be
// tied to: the hidden clocks, and the dates of the events that may yet be named as preceding one.
#pragma once

#include "engine/events/hidden_clocks.h"

namespace skewmon::internal {

class TimingFront {
 public:
  // Its clock shows how much later than its real date the event is stamped.
  struct Date {
    uint64_t serial = 0;
    Letter letter = 0;
    LaneKey lane = 0;  // as Reading::lane
    Instant stamp;
    Instant latest;
    CauseSet unpaired = 0;
    uint32_t wanted_for = 0;  // so many more events of its lane or, with strands, until it is shielded
  };
  // The zone's clocks are zero, those that are pinned, one for each date, and the hidden ones.
  struct Contents {
    std::vector<Date> dates;
    HiddenClocks hidden;
    Zone zone = Zone::zero(1);
  };

  explicit TimingFront(const Property& property) : property_(&property) {}
  // For the events that are left to a state with these hidden clocks, which count from `base`.
  TimingFront(const Property& property, const HiddenClocks& hidden, Instant base);
  // For the events that a state has taken.
  static TimingFront of_the_past(const Property& property, Instant base);

  // Events come in the order of `earliest`, each after those that precede it. After false there is no timing,
  // and the front may only be assigned to or destroyed.
  [[nodiscard]] bool add(const Event& event);
  // Needs the second constructor. What the state's clocks must obey for the events added to be still to come.
  [[nodiscard]] Guard condition(ClockId date_clock) const;
  // Needs of_the_past(). The values that the date and the hidden clocks can have once the events have
  // happened.
  [[nodiscard]] Zone reached() const;

  [[nodiscard]] ClockId size() const { return held_.zone.size(); }
  // Every event that can still precede another is over by then.
  [[nodiscard]] std::optional<Instant> latest() const;

  [[nodiscard]] const Contents& contents() const { return held_; }
  void restore(Contents contents) { held_ = std::move(contents); }
  void pack(ByteWriter& out, Instant reference) const;
  void unpack(ByteReader& in, Instant reference);

 private:
  // The first pinned clock is the state's present. Copies of its hidden clocks follow, which never widen.
  static constexpr ClockId kPresent = 1;

  [[nodiscard]] ClockId clock_of(size_t date) const { return 1 + pinned_ + static_cast<ClockId>(date); }
  [[nodiscard]] bool follow(const Event& event, ClockId own);
  void release_shielded(const Event& event);
  template <typename Predicate>
  void drop_dates(Predicate is_needless);

  const Property* property_;
  ClockId pinned_ = 0;
  Instant base_;
  bool is_past_ = false;
  Contents held_;
};

}  // namespace skewmon::internal
