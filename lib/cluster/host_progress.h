#pragma once

#include <optional>

#include "time/time.h"

namespace skewmon::internal {

// How far one host's record is complete, and the rules that its next line must obey.
class HostProgress {
 public:
  // All later events have stamps above it.
  [[nodiscard]] std::optional<Instant> watermark() const {
    return seen_ ? std::optional(closed_ ? last_ : last_ - kNanosecond) : std::nullopt;
  }
  [[nodiscard]] std::optional<Instant> last_stamp() const {
    return seen_ ? std::optional(last_) : std::nullopt;
  }

  // These throw InputError, and change nothing, for a stamp that goes back.
  void note_event(Instant stamp) {
    if (seen_ && (stamp < last_ || (stamp == last_ && closed_))) refuse(stamp);
    *this = {stamp, true, false};
  }
  void note_heartbeat(Instant stamp) {
    if (seen_ && stamp < last_) refuse(stamp);
    *this = {stamp, true, true};
  }

  HostProgress() = default;

 private:
  HostProgress(Instant last, bool seen, bool closed) : last_(last), seen_(seen), closed_(closed) {}
  [[noreturn]] void refuse(Instant stamp) const;

  Instant last_;
  bool seen_ = false;
  bool closed_ = false;  // a heartbeat closes its stamp; an event does not
};

}  // namespace skewmon::internal
