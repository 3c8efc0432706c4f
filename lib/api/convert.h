#pragma once

#include <skewmon/verdict.h>

#include "skewmon/v1/verdict.pb.h"

namespace skewmon::internal {

inline skewmon::Verdict to_public(const v1::Verdict& verdict) {
  skewmon::Verdict out;
  out.property = verdict.property();
  out.key = verdict.key();
  out.kind = static_cast<skewmon::VerdictKind>(verdict.kind());
  out.at = Time(std::chrono::nanoseconds(verdict.at_ns()));
  out.reason = verdict.explanation().reason();
  for (const v1::Caveat& caveat : verdict.caveats())
    out.caveats.push_back({caveat.kind(), caveat.host(), caveat.message()});
  return out;
}

inline skewmon::Notice to_public(const v1::Notice& notice) {
  skewmon::Notice out{notice.kind(), notice.host(), notice.message(), notice.property(), {}, {}};
  if (notice.has_from_ns()) out.from = Time(std::chrono::nanoseconds(notice.from_ns()));
  if (notice.has_to_ns()) out.to = Time(std::chrono::nanoseconds(notice.to_ns()));
  return out;
}

}  // namespace skewmon::internal
