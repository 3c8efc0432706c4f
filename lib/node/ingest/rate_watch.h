// Holds the wall clock to its declared drift and jitter, against the raw monotonic clock.
//
// The declaration is about any two readings. Of all earlier ones, one shows the clock's gain at its worst and
// one its loss, whatever comes later, so only those two are kept.
#pragma once

#include <optional>
#include <string>

#include "cluster/clock_model.h"
#include "time/now.h"

namespace skewmon::internal {

class RateWatch {
 public:
  // How far off the raw oscillator may itself be. A time daemon that corrects this much is doing its job.
  static constexpr Drift kOscillatorError{200'000};

  RateWatch(Drift drift, Duration jitter, Now now);

  // `step` is what the clock has jumped by since the last reading. Returns what broke the declaration, in
  // the words of a gap, and then forgets the readings before this one.
  std::optional<std::string> observe(Now now, Duration step);

 private:
  struct Side {
    int sign;  // 1 for a gain, -1 for a loss
    Now since;
  };

  std::optional<std::string> breach_at(Now now);
  bool is_breached(Side& side, Now now) const;
  [[nodiscard]] std::string describe(const Side& side, Now now) const;

  Drift drift_;
  Duration jitter_;
  Side gain_;
  Side loss_;
};

}  // namespace skewmon::internal
