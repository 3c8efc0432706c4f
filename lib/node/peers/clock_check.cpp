#include "node/peers/clock_check.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "time/time_text.h"

namespace skewmon::internal {
namespace {

constexpr size_t kProbesRemembered = 32;
// Two clocks drift apart by less than a thousandth, even while NTP slews them.
constexpr int64_t kDriftDivisor = 1000;

}  // namespace

ClockCheck::ClockCheck(Streams& streams, std::shared_ptr<const Hosts> hosts, HostId self)
    : streams_(streams),
      hosts_(std::move(hosts)),
      self_(self),
      offsets_(hosts_->size()),
      last_fit_(hosts_->size()) {}

void ClockCheck::note_asked(Instant asked) {
  if (asked_.size() == kProbesRemembered) asked_.pop_front();
  asked_.push_back(asked);
}

void ClockCheck::on_answer(HostId peer, const v1::Probe& probe, Instant now, Duration lasting) {
  const Instant asked{probe.asked_ns()};
  const Instant answered{probe.answered_ns()};
  if (std::find(asked_.begin(), asked_.end(), asked) == asked_.end() || !in_range(answered) || now < asked)
    return;
  const Duration drift{(now - asked).ns / kDriftDivisor};
  const Offset offset{asked, answered - now - drift, answered - asked + drift};
  offsets_[peer] = offset;
  offsets_[self_] = {asked, {}, {}};

  bool fits = true;
  for (HostId other = 0; other < hosts_->size(); ++other) {
    const std::optional<Offset>& theirs = offsets_[other];
    if (other == peer || !theirs || theirs->asked != asked) continue;
    const auto clamped = [](Duration d) {
      return std::clamp(d, Duration{} - kLongestDuration, kLongestDuration);
    };
    const Duration apart = std::max(clamped(offset.least) - clamped(theirs->most),
                                    clamped(theirs->least) - clamped(offset.most));
    const Duration allowed = (*hosts_)[peer].skew + (*hosts_)[other].skew;
    if (apart <= allowed) continue;
    fits = false;
    const std::string proof = fmt::format(
        "the clocks of {} and {} are at least {} apart, and their skews add up to {}; "
        "synchronise them, or raise `skew`",
        quote((*hosts_)[peer].name), quote((*hosts_)[other].name), to_text(apart), to_text(allowed));
    const Instant since = last_fit_[peer].value_or(asked_.front());
    for (const HostId host : {peer, other}) {
      streams_[host]->gaps().add(make_gap(v1::Gap::CAUSE_CLOCK, since - apart, now + apart + lasting), proof);
    }
  }
  if (fits) last_fit_[peer] = asked;
}

void ClockCheck::describe(HostId host, v1::Status::Host& out) const {
  const std::optional<Offset>& offset = offsets_[host];
  if (host == self_ || !offset) return;
  out.set_offset_least_ns(offset->least.ns);
  out.set_offset_most_ns(offset->most.ns);
}

}  // namespace skewmon::internal
