#include "time/event_checks.h"

#include <fmt/core.h>

#include "base/error.h"
#include "base/limits.h"
#include "base/text.h"
#include "time/time_text.h"

namespace skewmon::internal {
namespace {

void check_text(const char* what, std::string_view text, size_t longest) {
  if (text.size() > longest) {
    throw InputError(fmt::format("the {} has {} bytes, and the limit is {}; shorten or hash it", what,
                                 text.size(), longest));
  }
  if (!is_utf8(text))
    throw InputError(fmt::format("the {} {} is not UTF-8; convert its encoding", what, quote(text)));
}

}  // namespace

void check_key(std::string_view key) { check_text("key", key, kLongestKey); }

void check_instance(std::string_view instance) { check_text("instance", instance, kLongestInstance); }

void check_action_text(std::string_view action) {
  if (action.empty() || action.size() > kLongestName || !is_utf8(action)) {
    throw InputError(quote(action) + " cannot be an action; use one that the host declares");
  }
}

Instant checked_stamp(int64_t ns) {
  if (!in_range({ns}))
    throw InputError("the stamp is out of range: dates run from 1900 to 2100; check its unit");
  return {ns};
}

void refuse_before_origin(Instant stamp, Instant origin) {
  throw InputError(
      fmt::format("the event at {} lies before the origin, {}; move `origin`, or check `time_unit`",
                  to_text(stamp), to_text(origin)));
}

}  // namespace skewmon::internal
