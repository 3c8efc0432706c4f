// The over-approximation that a run falls back on past max_states. While events stay open, any of their
// letters may occur any number of times in any order, and all that is known of a clock is that it was reset
// no earlier than in the oldest state. That only adds configurations, so `true` and `false` stay sound, and
// it takes one zone a location.
#pragma once

#include "engine/estimate/zone_estimate.h"

namespace skewmon::internal {

class ApproximateEstimate : public ZoneEstimate {
 public:
  struct Knowledge {
    std::vector<Letter> letters;  // each may occur any number of times
    std::vector<Bound> oldest;    // by clock: the bound on clock - date
    std::vector<bool> reached;    // by location
  };

  using ZoneEstimate::ZoneEstimate;

  // These three need an event that is open now. The first widens the states that the set holds.
  void widen();
  // The initial location at the base date, with no state in the set.
  void restart();
  // Keeps the configurations that are undecided now, and forgets what became of the others.
  void carry_on();

  void move_to(Moment now);
  // For an event that the window has just taken.
  void admit(const Event& event);
  // From here on no event is open, and exact states can take over.
  [[nodiscard]] Moment end() const { return Moment::after(window().closes().instant()); }

  void refresh_outlook();
  [[nodiscard]] const Knowledge& knowledge() const { return known_; }
  void restore(Knowledge known) { known_ = std::move(known); }
  void pack(ByteWriter& out);
  void unpack(ByteReader& in);

 private:
  void spread();

  Knowledge known_;
};

}  // namespace skewmon::internal
