#include "node/ingest/chrony_bounds.h"

#include <algorithm>

namespace skewmon::internal {

void ChronyBounds::observe_clock(Now now, Duration step) {
  now_ = now;
  if (step < Duration{}) {
    // The clock shows these dates twice, and a stamp does not say which time is meant.
    past_.clear();
    known_after_ = std::max(known_after_, now.wall - step);
  }
  age();
}

void ChronyBounds::observe(const ChronyReport& report) {
  // What chrony has only now found out was so a little earlier too.
  const std::optional<Duration> ended = present_ ? std::max(present_, report.bound) : std::nullopt;
  past_.push_back({std::max(now_.wall, past_.empty() ? known_after_ : past_.back().through), ended});
  report_ = report;
  present_.reset();
  least_lead_ = report.asked.wall - report.asked.raw();
  most_lead_ = least_lead_ + report.asked.noise;
  age();
}

void ChronyBounds::age() {
  if (report_.state != v1::Status::Chrony::STATE_SYNCHRONISED || !report_.bound) return;
  const Instant lead = now_.wall - now_.raw();
  least_lead_ = std::min(least_lead_, lead);
  most_lead_ = std::max(most_lead_, lead + now_.noise);
  present_ = *report_.bound + (most_lead_ - least_lead_) +
             report_.oscillator_error.over(now_.raw() - report_.asked.raw());
}

void ChronyBounds::forget_before(Instant date) {
  for (; !past_.empty() && past_.front().through < date; past_.pop_front())
    known_after_ = past_.front().through;
}

std::optional<Duration> ChronyBounds::at(Instant date) const {
  if (date <= known_after_) return std::nullopt;
  if (!past_.empty() && date <= past_.back().through) {
    return std::partition_point(past_.begin(), past_.end(),
                                [&](const Span& span) { return span.through < date; })
        ->bound;
  }
  if (!present_) return std::nullopt;
  return *present_ + std::max(date - now_.wall, Duration{});
}

}  // namespace skewmon::internal
