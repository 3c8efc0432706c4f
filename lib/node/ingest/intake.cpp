#include "node/ingest/intake.h"

#include <fmt/core.h>

#include "base/text.h"
#include "time/event_checks.h"
#include "time/time_text.h"

namespace skewmon::internal {
namespace {

// After an outage, long enough for waiting clients to reconnect and deliver.
constexpr Duration kRecovery = 500 * kMillisecond;
constexpr Duration kBusyHold = 20 * kMillisecond;
// No verdict waits for a heartbeat's watermark, so it can leave room for events on their way.
constexpr Duration kHeartbeatLag = 50 * kMillisecond;
// Saves a write for most watermarks. After a crash, events of this last stretch cannot get their true dates.
constexpr Duration kReservation = 10 * kMillisecond;
constexpr Duration kLeastFreeze = 100 * kMillisecond;
// Below this, a change between the two clocks may be noise in reading them.
constexpr Duration kLeastStep = kMillisecond;
constexpr size_t kBatchBytes = 1U << 19U;
constexpr size_t kLongestReason = 400;
// A push's reasons are journalled, so past this many the rest get a short one.
constexpr int kMostFullReasons = 32;

}  // namespace

Intake::Intake(Journal& journal, Stream& stream, const Config& config, HostId self, bool replay, Now now)
    : stream_(stream),
      hosts_(config.hosts),
      self_(self),
      skew_((*hosts_)[self].skew),
      replay_(replay),
      origin_(config.origin),
      now_(now),
      clock_(now.wall),
      held_(journal, (*hosts_)[self], stream.watermark()) {
  configure(config);
  const v1::StoredStream& state = stream.state();
  if (state.has_last_stamp_ns()) progress_.note_event({state.last_stamp_ns()});
  if (const std::optional<Instant> mark = stream.watermark(); mark && mark > progress_.watermark())
    progress_.note_heartbeat(*mark);
  if (replay_) return;
  if (const Instant reserved{state.reserved_ns()};
      state.has_reserved_ns() && reserved > progress_.watermark()) {
    progress_.note_heartbeat(std::min(reserved, held_.first().value_or(kLastInstant) - kNanosecond));
  }
  const bool is_first_run = !state.has_start_ns() && !state.has_first_run_ns();
  if (is_first_run) stream_.set_first_run(clock_);
  if (!state.has_start_ns() && lateness_ == Duration{} && !held_.first()) stream_.set_start(record_start());
  if (is_first_run) return;
  const Instant last = stream.highest_stamp().value_or(record_start());
  announce(last <= clock_ ? v1::Gap::CAUSE_DOWN : v1::Gap::CAUSE_CLOCK, last, clock_);
  clock_ = std::max(clock_, last);
  is_restarting_ = true;
}

void Intake::configure(const Config& config) {
  lateness_ = config.deployments[self_].lateness;
  max_delay_ = config.daemon.max_delay;
}

bool Intake::observe_clock(Now now, Duration due) {
  const Now before = std::exchange(now_, now);
  if (replay_) return false;
  if (std::exchange(is_restarting_, false)) {
    // The outage includes the time that it took to load the journal.
    if (now.wall >= clock_) announce(v1::Gap::CAUSE_DOWN, clock_, now.wall);
    recovering_until_ = now.steady + kRecovery;
  }
  const Instant expected = before.wall + (now.steady - before.steady);
  const Duration step = std::max(now.wall - expected, expected - now.wall);
  // A smaller step can start and end within the skew.
  if (step > std::max(2 * skew_, kLeastStep)) {
    announce(v1::Gap::CAUSE_CLOCK, std::min(before.wall, now.wall), std::max(expected, now.wall));
  }
  if (now.steady - std::max(due, before.steady) > std::max(max_delay_, kLeastFreeze)) {
    announce(v1::Gap::CAUSE_FROZEN, before.wall, now.wall);
    recovering_until_ = now.steady + kRecovery;
  }
  yield_after(now.steady - std::max(due, before.steady));
  clock_ = std::max(clock_, now.wall);
  return step > kLeastStep;
}

void Intake::yield_after(Duration kept_waiting) {
  if (kept_waiting > std::max(kMillisecond, Duration{skew_.ns / 2})) {
    busy_until_ = std::max(busy_until_, now_.steady + std::min(Duration{kept_waiting.ns / 4}, kBusyHold));
  }
}

v1::PushResult Intake::take(const v1::Push& push, const std::string& blocked) {
  if (!replay_ && push.has_dropped_since_monotonic_ns()) {
    announce(v1::Gap::CAUSE_REFUSED, ago(push.dropped_since_monotonic_ns(), 0), clock_);
  }
  if (push.more()) busy_until_ = now_.steady + kBusyHold;
  if (push.has_sent_monotonic_ns()) yield_after(clock_ - ago(push.sent_monotonic_ns(), 0));
  v1::PushResult result;
  uint64_t accepted = 0;
  for (int index = 0; index < push.events_size(); ++index) {
    const v1::Event& event = push.events(index);
    try {
      if (replay_ && !blocked.empty()) throw InputError(blocked);
      if (event.action().empty() && !event.key().empty())
        throw InputError("the event has a key but no action");
      if (event.has_stamp_ns()) checked_stamp(event.stamp_ns());
      if (!event.key().empty()) check_key(event.key());
      replay_ ? take_replayed(event) : take_live(event, push, blocked);
      accepted += event.action().empty() ? 0 : 1;
    } catch (const InputError& error) {
      v1::PushResult::Refusal& refusal = *result.add_refusals();
      refusal.set_event(static_cast<uint32_t>(index));
      const std::string_view reason = error.what();
      refusal.set_reason(
          printable(reason.substr(0, result.refusals_size() > kMostFullReasons ? 40 : kLongestReason)));
    }
  }
  stream_.count_events(accepted, static_cast<uint64_t>(result.refusals_size()));
  return result;
}

void Intake::take_replayed(const v1::Event& event) {
  if (!event.has_stamp_ns())
    throw InputError("the daemon replays, so each event needs a time; add one, or run it without --replay");
  const Instant stamp{event.stamp_ns()};
  if (event.action().empty()) {
    progress_.note_heartbeat(stamp);
  } else {
    const uint32_t action = action_of(event);
    check_after_origin(stamp, skew_, origin_);
    add({action, stamp, event.key()});
  }
  if (!stream_.state().has_start_ns()) stream_.set_start(stamp);
}

void Intake::take_live(const v1::Event& event, const v1::Push& push, const std::string& blocked) {
  if (event.action().empty()) return;
  const uint32_t action = action_of(event);
  const Instant happened =
      event.has_stamp_ns()
          ? Instant{event.stamp_ns()}
          : ago(push.has_sent_monotonic_ns() ? push.sent_monotonic_ns() : now_.steady.ns, event.age_ns());
  if (!blocked.empty()) refuse(happened, blocked);
  if (push.sent_monotonic_ns() > (now_.steady + kSecond).ns && !event.has_stamp_ns())
    refuse(clock_,
           "sent_monotonic_ns lies ahead; read it from CLOCK_MONOTONIC, in the daemon's time namespace");
  const Instant stamp =
      event.has_stamp_ns() ? own_stamp(happened) : date(happened, push.has_sent_monotonic_ns());
  check_after_origin(stamp, skew_, origin_);
  if (lateness_ == Duration{} && !held_.first()) return add({action, stamp, event.key()});
  held_.add({action, stamp, event.key()});
}

Instant Intake::own_stamp(Instant stamp) {
  if (lateness_ == Duration{}) {
    throw InputError(
        "the event has a time, but this daemon stamps events itself; leave the time out, give the host a "
        "`lateness`, or run the daemon with --replay");
  }
  if (stamp > clock_ + std::max(skew_, kLeastStep)) {
    refuse(clock_, fmt::format("the stamp {} is {} ahead of the host's clock; check its time zone and unit",
                               to_text(stamp), to_text(stamp - clock_)));
  }
  if (stamp <= progress_.watermark() || (stamp < clock_ - lateness_ && !is_recovering())) {
    refuse(stamp, fmt::format("the event stamped {} came {} late, and the host's `lateness` is {}; raise it",
                              to_text(stamp), to_text(clock_ - stamp), to_text(lateness_)));
  }
  return stamp;
}

Instant Intake::date(Instant happened, bool age_is_known) {
  if (!age_is_known && is_recovering()) {
    refuse(clock_,
           "the event may have waited in a queue while the daemon was away, so its date is unknown; set "
           "sent_monotonic_ns");
  }
  const Instant first_free =
      std::max(record_start(), progress_.watermark().value_or(kFirstInstant) + kNanosecond);
  if (first_free - happened > max_delay_) {
    refuse(happened,
           fmt::format(
               "the event reached the daemon {} after it happened, too late to be dated; `max_delay` is {}",
               to_text(clock_ - happened), to_text(max_delay_)));
  }
  if (first_free - happened > skew_) announce(v1::Gap::CAUSE_DELAYED, happened, first_free);
  return std::max(happened, first_free);
}

uint32_t Intake::action_of(const v1::Event& event) {
  if (event.action() != last_action_) {
    last_action_id_ = hosts_->action_named(self_, event.action()) - hosts_->first_action(self_);
    last_action_ = event.action();
  }
  return last_action_id_;
}

Instant Intake::ago(int64_t steady_ns, uint64_t more_ns) const {
  const Duration waited{now_.steady.ns -
                        std::clamp(steady_ns, now_.steady.ns - kLongestDuration.ns, now_.steady.ns)};
  return clock_ - waited - Duration{static_cast<int64_t>(std::min<uint64_t>(more_ns, kLongestDuration.ns))};
}

void Intake::add(const BatchEvent& event) {
  progress_.note_event(event.stamp);
  builder_.add(event);
  if (builder_.bytes() >= kBatchBytes) append_batch();
}

void Intake::announce(v1::Gap::Cause cause, Instant from, Instant to) {
  const auto known =
      std::find_if(gaps_.begin(), gaps_.end(), [&](const v1::Gap& gap) { return gap.cause() == cause; });
  if (known == gaps_.end()) return gaps_.push_back(make_gap(cause, from, to));
  *known = make_gap(cause, std::min(from, Instant{known->from_ns()}), std::max(to, Instant{known->to_ns()}));
}

// The event did happen, so the record now lacks it, unless it is from before the record began.
void Intake::refuse(Instant happened, const std::string& reason) {
  if (happened >= record_start()) {
    announce(v1::Gap::CAUSE_REFUSED, std::min(happened, clock_), std::min(happened, clock_));
  }
  throw InputError(reason);
}

void Intake::seal(bool is_heartbeat, std::optional<Instant> wanted) {
  if (!replay_) {
    const Instant reachable = clock_ - lateness_ - kNanosecond;
    if (const std::optional<Duration> due = next_due(wanted); due && *due <= now_.steady) {
      promise(reachable);
    } else if (is_heartbeat && now_.steady >= std::max(recovering_until_, busy_until_)) {
      promise(reachable - kHeartbeatLag);
    }
    held_.store();
  }
  append_batch();
  if (const std::optional<Instant> watermark = progress_.watermark();
      watermark && watermark > stream_.watermark()) {
    // A restart takes the reserved watermark as given, which would shut out stamps that clients choose.
    const bool reserves = !replay_ && lateness_ == Duration{} && !held_.first();
    stream_.promise_durably(*watermark, reserves ? kReservation : Duration{});
  }
}

void Intake::promise(Instant watermark) {
  if (!stream_.state().has_start_ns()) {
    const Instant start = coming_start();
    if (watermark < start) return;
    stream_.set_start(start);
  }
  if (watermark <= progress_.watermark()) return;
  held_.release(watermark, [this](const BatchEvent& event) { add(event); });
  progress_.note_heartbeat(watermark);
}

std::optional<Duration> Intake::next_due(std::optional<Instant> wanted) const {
  std::optional<Instant> next = held_.first();
  if (wanted > progress_.watermark() && (!next || wanted < next)) next = wanted;
  if (replay_ || !next) return std::nullopt;
  const Instant watermark = stream_.state().has_start_ns() ? *next : std::max(*next, coming_start());
  const Instant at = watermark + lateness_ + kNanosecond;
  const Duration wait = at <= clock_ ? Duration{} : std::min(at - now_.wall, kDay);
  return std::max({now_.steady + wait, recovering_until_, busy_until_});
}

void Intake::append_batch() {
  for (const v1::Gap& gap : std::exchange(gaps_, {})) builder_.add(gap);
  if (builder_.empty()) return;
  v1::Batch batch = builder_.take();
  batch.set_number(stream_.state().position() + 1);
  stream_.append(std::move(batch));
}

void Intake::skip_numbers(uint64_t number) {
  v1::Batch batch;
  batch.set_number(number + 1);
  const Instant to = replay_ ? stream_.highest_stamp().value_or(Instant{}) : clock_;
  *batch.add_gaps() = make_gap(v1::Gap::CAUSE_RESET, stream_.watermark().value_or(to), to);
  stream_.append(std::move(batch));
}

// With `lateness`, the record starts with the daemon, or with an earlier event that came in time.
Instant Intake::coming_start() const {
  return std::min(record_start(), held_.first().value_or(kLastInstant));
}

Instant Intake::record_start() const {
  const v1::StoredStream& state = stream_.state();
  return {state.has_start_ns() ? state.start_ns() : state.first_run_ns()};
}

}  // namespace skewmon::internal
