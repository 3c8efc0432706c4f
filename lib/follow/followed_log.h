// Follows a path or a glob: audits its rotations now and then, and reads its generations in order.
#pragma once

#include "follow/line_supply.h"
#include "follow/newcomers.h"
#include "follow/tracker.h"

namespace skewmon::internal {

// Throws std::runtime_error for a folder, or a file that may not be read.
void check_can_be_followed(const std::filesystem::path& name);

class FollowedLog : public LineSupply {
 public:
  struct Settings {
    Duration lateness;
    // Lines from before then are of no use.
    Instant history_ends = kFirstInstant;
    Neighbourhood::Filter filter;
  };

  // `name` is absolute.
  FollowedLog(const std::filesystem::path& name, Settings settings, Outlet& outlet, Now now);

  Duration take_turn(Now now) override;
  [[nodiscard]] std::optional<Duration> complete_at() const override;
  void hurry() override { audit_due_ = kAtOnce; }
  void stop() override { generations_.save_summary(); }

 private:
  enum class Backlog : uint8_t { kNone, kHeld, kReady };

  static constexpr Duration kAtOnce{INT64_MIN};

  void resume_from_old_release();
  void audit(Now now);
  Backlog read(Now now);
  void note_complete(Now audited);

  Duration lateness_;
  Duration started_at_;  // steady
  Outlet& outlet_;
  Neighbourhood neighbourhood_;
  Generations generations_;
  Tracker tracker_;
  Newcomers newcomers_;
  Duration audit_due_ = kAtOnce;  // steady
  Duration rest_;                 // between audits
  std::optional<Now> audited_;    // the last audit that left nothing open
  std::optional<Now> complete_;   // the last such audit after which all was read
};

}  // namespace skewmon::internal
