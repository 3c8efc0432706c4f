// Something that lines are followed from.
#pragma once

#include <optional>

#include "time/now.h"

namespace skewmon::internal {

class LineSupply {
 public:
  LineSupply() = default;
  LineSupply(const LineSupply&) = delete;
  LineSupply& operator=(const LineSupply&) = delete;
  LineSupply(LineSupply&&) = delete;
  LineSupply& operator=(LineSupply&&) = delete;
  virtual ~LineSupply() = default;

  // Passes on what is new at `now`. Returns how long the next turn may wait, unless something is written.
  virtual Duration take_turn(Now now) = 0;
  // A steady time by which all that was written has been passed on, or admitted to be lost.
  [[nodiscard]] virtual std::optional<Duration> complete_at() const = 0;
  [[nodiscard]] virtual bool has_ended() const { return false; }
  // Whether its source goes on after that end, so that the daemon should miss it.
  [[nodiscard]] virtual bool was_cut_off() const { return false; }
  // A descriptor that becomes readable when there is more, or -1.
  [[nodiscard]] virtual int wake_fd() const { return -1; }
  // These two come before and after the last turn, which then puts nothing off.
  virtual void hurry() {}
  virtual void stop() {}
};

}  // namespace skewmon::internal
