#include "node/ingest/sharp_dating.h"

#include <fmt/core.h>

#include "time/time_text.h"

namespace skewmon::internal {
namespace {

// A few turns of a busy machine's scheduler.
constexpr Duration kLeastHold = 20 * kMillisecond;
// Some of chrony's reports long, so that a gap is in place until the next one lengthens it.
constexpr Duration kReportLasts = kSecond;

}  // namespace

SharpDating::SharpDating(Recorder& recorder, const ClockWatch& watch, DaemonDating& by_daemon,
                         LiveWatermark& watermark, const Host& host, std::optional<Instant> origin)
    : recorder_(recorder),
      watch_(watch),
      by_daemon_(by_daemon),
      watermark_(watermark),
      host_(host),
      origin_(origin),
      dates_(watch.now()),
      last_report_(watch.clock()) {
  const Tie& tie = host.clock.tie;
  if (tie.drift) rate_.emplace(*tie.drift, tie.jitter, watch.now());
  if (host.clock.skew_from == SkewSource::kChrony) chrony_.emplace(watch.now());
}

// Without `drift`, an event may be a skew late in silence. With it, that long a wait keeps its date exact.
Duration SharpDating::hold(Duration max_delay) const {
  return rate_ ? std::min(std::max(host_.skew, kLeastHold), max_delay) : Duration{};
}

void SharpDating::observe_clock() {
  const Now now = watch_.now();
  const Duration step = dates_.observe(now, watch_.clock());
  if (chrony_) chrony_->observe_clock(now, step);
  if (!rate_) return;
  if (std::optional<std::string> breach = rate_->observe(now, step)) {
    // Events from before it may still come, and be dated by the clock as it is now. After a step back, the
    // stamps are in doubt until the clock is where it would have been.
    const Instant open_from = recorder_.watermark().value_or(recorder_.start() - watermark_.lateness());
    recorder_.gaps().announce(v1::Gap::CAUSE_CLOCK, std::min(open_from, now.wall),
                              std::max(watch_.clock(), now.wall - step) + now.noise, std::move(*breach));
  }
}

void SharpDating::observe_chrony(const ChronyReport& report) {
  if (!chrony_) return;
  chrony_->observe(report);
  chrony_->forget_before(recorder_.watermark().value_or(kFirstInstant) - kReportLasts);
  const Instant since = std::exchange(last_report_, watch_.clock());
  if (!report.bound || *report.bound <= host_.skew) return;
  recorder_.gaps().announce(
      v1::Gap::CAUSE_CLOCK, since, watch_.clock() + kReportLasts,
      fmt::format("may have had its clock outside its skew of {}: chrony bounds its error by {}",
                  to_text(host_.skew), to_text(*report.bound)));
}

Dated SharpDating::date(Duration age, bool age_is_known) {
  const SteadyDates::Date happened = dates_.date(watch_.now().steady - age);
  const Instant stamp = by_daemon_.date(happened.in_turn, age_is_known);
  if (rate_) {
    own_up(happened, stamp);
    watermark_.follow(happened.in_turn);
  }
  const Duration error = stamp - happened.shown + dates_.noise();
  // Nothing bounds the time that an event of unknown age has spent in a queue.
  return {stamp, error, age_is_known ? chrony_skew(happened.shown, error) : std::nullopt};
}

void SharpDating::own_up(SteadyDates::Date happened, Instant stamp) {
  // The other half of the jitter is for the time between an event and its client's reading of the clock.
  const Duration silent{host_.clock.tie.jitter.ns / 2};
  if (happened.in_turn - happened.shown > silent) {
    recorder_.gaps().announce(v1::Gap::CAUSE_CLOCK, happened.in_turn, stamp,
                              "had its stamps stand still, as its clock had gone back");
  } else if (stamp - happened.shown > silent) {
    recorder_.gaps().announce(v1::Gap::CAUSE_DELAYED, happened.shown, stamp,
                              "had events that reached its daemon later than its `jitter` allows for");
  }
}

std::optional<Duration> SharpDating::chrony_skew(Instant date, Duration error) const {
  // Before the origin, a narrower interval might have no date left.
  const std::optional<Duration> bound = chrony_ && date >= origin_ ? chrony_->at(date) : std::nullopt;
  if (!bound) return std::nullopt;
  return std::min(*bound + host_.clock.tie.jitter + error, host_.skew);
}

}  // namespace skewmon::internal
