#include "node/ingest/chrony_status.h"

#include <fmt/core.h>

#include "base/text.h"
#include "time/time_text.h"

namespace skewmon::internal {
namespace {

const char* trouble_of(v1::Status::Chrony::State state) {
  switch (state) {
    case v1::Status::Chrony::STATE_UNSYNCHRONISED:
      return "is not synchronised to a source";
    case v1::Status::Chrony::STATE_STALE:
      return "has stopped getting updates from its sources";
    case v1::Status::Chrony::STATE_ABSENT:
      return "does not answer at its `chrony_port`";
    default:
      return nullptr;
  }
}

}  // namespace

void ChronyStatus::observe(const ChronyReport& report) {
  const bool had_trouble = trouble_of(last_.state()) != nullptr;
  const char* const trouble = trouble_of(report.state);
  last_.Clear();
  last_.set_state(report.state);
  if (report.bound) last_.set_bound_ns(report.bound->ns);
  if (trouble != nullptr && !had_trouble) {
    verdicts_.notice("chrony", host_.name,
                     fmt::format("chronyd on host {} {}, so events get the declared skew of {}",
                                 quote(host_.name), trouble, to_text(host_.skew)));
  } else if (trouble == nullptr && had_trouble) {
    verdicts_.notice("recovered", host_.name,
                     fmt::format("chronyd on host {} is synchronised, and events get their skew from it",
                                 quote(host_.name)));
  }
}

}  // namespace skewmon::internal
