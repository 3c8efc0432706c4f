// A rule that turns lines of an existing log into events.
#pragma once

#include <memory>
#include <string>

#include "base/error.h"
#include "cluster/hosts.h"
#include "input/stamp_parser.h"
#include "input/trace_line.h"

namespace re2 {
class RE2;
}

namespace skewmon::internal {

class LogRule {
 public:
  struct Spec {
    std::string name;
    std::string match;  // RE2, with the named groups time and optionally key, host, action, instance and skew
    std::string host;   // unless a group gives it, or the action has one owner
    std::string action;  // unless a group gives it; with neither, a line only tells the time
    StampStyle time;
    Source source;
  };

  // Throws InputError.
  LogRule(Spec spec, const Hosts& hosts);

  [[nodiscard]] const Spec& spec() const { return spec_; }
  // False when the line does not match. Throws InputError when it does, but its time cannot be read.
  // `out` may point to `details`.
  bool apply(std::string_view line, std::optional<Instant> near, TraceLine& out, DetailTexts& details) const;
  // This rule, with another zone for its times if it has none.
  [[nodiscard]] LogRule with_default_zone(const std::string& zone) const;

 private:
  [[nodiscard]] bool is_heartbeat() const { return spec_.action.empty() && action_group_ == 0; }

  Spec spec_;
  std::shared_ptr<const re2::RE2> pattern_;
  StampParser stamps_;
  int time_group_ = 0;  // 0 for none
  int key_group_ = 0;
  int host_group_ = 0;
  int action_group_ = 0;
  int instance_group_ = 0;
  int skew_group_ = 0;
};

}  // namespace skewmon::internal
