// Turns readings of the steady clock into dates, so that a later reading never gets an earlier date. Only a
// step changes the distance between the two clocks, so each reading narrows what is known of it.
#pragma once

#include "time/now.h"

namespace skewmon::internal {

class SteadyDates {
 public:
  struct Date {
    Instant shown;    // by the wall clock, as it is set now
    Instant in_turn;  // later than that where the clock has gone back
  };

  explicit SteadyDates(Now now) : least_(origin_of(now)), most_(least_ + now.noise) {}

  // `highest` is the furthest that the wall clock has been. Returns by how much it was stepped.
  Duration observe(Now now, Instant highest);
  Date date(Duration steady);
  // How much too early a date can be.
  [[nodiscard]] Duration noise() const { return most_ - least_; }

 private:
  static Instant origin_of(Now now) { return now.wall - now.steady; }

  Instant least_;  // with the next, what the wall clock shows for zero on the steady one
  Instant most_;
  Instant last_given_ = kFirstInstant;
  Instant floor_ = kFirstInstant;
};

}  // namespace skewmon::internal
