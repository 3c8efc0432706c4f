#include "cluster/detail_rules.h"

#include <fmt/core.h>

#include "base/error.h"
#include "base/text.h"
#include "time/event_checks.h"
#include "time/time_text.h"

namespace skewmon::internal {

StampDetails DetailRules::accept(const StampDetails& given) const {
  StampDetails details;
  if (reads_instance()) {
    check_instance(given.instance);
    details.instance = given.instance;
  }
  if (host_.clock.has_strands) details.strand = given.strand;
  if (!reads_skew() || !given.skew) return details;
  if (*given.skew < Duration{})
    throw InputError("the event's skew is negative; give the most by which its stamp can be off, either way");
  if (*given.skew > host_.skew) {
    throw InputError(fmt::format(
        "the event's skew, {}, is above the {} of host {}; check its unit, or raise the host's `skew`",
        to_text(*given.skew), to_text(host_.skew), quote(host_.name)));
  }
  details.skew = given.skew;
  return details;
}

}  // namespace skewmon::internal
