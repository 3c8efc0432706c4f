#include "node/ingest/live_feed.h"

namespace skewmon::internal {

LiveFeed::LiveFeed(Journal& journal, Stream& stream, Recorder& recorder, const Config& config, HostId self,
                   Now now)
    : recorder_(recorder),
      self_(self),
      rules_(config.hosts, self, config.origin),
      watch_(recorder.gaps(), rules_.host().skew, now),
      sources_(journal, recorder.gaps(), watch_),
      by_client_(recorder, watch_, sources_, rules_.host()),
      by_daemon_(recorder, watch_, rules_.host().skew),
      watermark_(journal, stream, rules_.host(), recorder, watch_, sources_) {
  if (rules_.host().clock.sharpens())
    sharp_.emplace(recorder, watch_, by_daemon_, watermark_, rules_.host(), config.origin);
  configure(config);
  const bool is_first_run = !recorder.has_started() && !stream.state().has_first_run_ns();
  if (is_first_run) stream.set_first_run(now.wall);
  if (!recorder.has_started() && !watermark_.holds_events()) recorder.set_start(recorder.start());
  if (!is_first_run) watch_.note_restart(stream.highest_stamp().value_or(recorder.start()));
}

void LiveFeed::configure(const Config& config) {
  const Duration lateness = config.deployments[self_].lateness;
  sources_.configure(lateness, config.deployments[self_].receiver.silence);
  by_client_.set_lateness(lateness);
  watermark_.set_has_receiver(!config.deployments[self_].receiver.address.empty());
  watermark_.set_lateness(std::max(lateness, sharp_ ? sharp_->hold(config.daemon.max_delay) : Duration{}));
  by_daemon_.set_max_delay(config.daemon.max_delay);
  watch_.set_max_delay(config.daemon.max_delay);
}

bool LiveFeed::observe_clock(Now now, Duration due) {
  const bool was_stepped = watch_.observe(now, due);
  if (sharp_) sharp_->observe_clock();
  return was_stepped;
}

PushOutcome LiveFeed::take(const v1::Push& push, const std::string& blocked) {
  const v1::Push::Source& source = push.source();
  // Until its events are taken, it has covered no more than before.
  if (push.has_source()) sources_.hear_client(source.name(), std::nullopt);
  if (push.has_dropped_since_monotonic_ns()) {
    recorder_.gaps().announce(v1::Gap::CAUSE_REFUSED, watch_.ago(push.dropped_since_monotonic_ns(), 0),
                              clock());
  }
  if (push.more()) watch_.expect_more();
  if (push.has_sent_monotonic_ns()) watch_.yield_after(clock() - watch_.ago(push.sent_monotonic_ns(), 0));
  PushOutcome outcome = take_each(push, [&](const v1::Event& event) {
    take_event(event, push, blocked);
    return true;
  });
  if (source.has_complete_monotonic_ns())
    sources_.hear_client(source.name(), Duration{source.complete_monotonic_ns()});
  if (source.ends()) sources_.end_client(source.name());
  return outcome;
}

PushOutcome LiveFeed::take(const Delivery& delivery) {
  const std::vector<Delivery::Origin>& origins = delivery.origins;
  // A span's events stand together. It is a repeat if any of them is still held.
  const auto is_held = [&](size_t first) {
    const Strand strand = origins[first].strand;
    for (size_t index = first;
         strand != kNoStrand && index < origins.size() && origins[index].strand == strand; ++index) {
      if (watermark_.held().strands().has(strand, {delivery.push.events(static_cast<int>(index)).stamp_ns()}))
        return true;
    }
    return false;
  };
  size_t next = 0;
  bool is_repeat = false;
  return take_each(delivery.push, [&](const v1::Event& event) {
    const size_t index = next++;
    if (index == 0 || origins[index].strand != origins[index - 1].strand) is_repeat = is_held(index);
    if (!is_repeat) take_event(event, delivery.push, {}, origins[index].strand);
    return !is_repeat;
  });
}

void LiveFeed::hear(const Delivery& delivery) {
  for (const Delivery::Service& service : delivery.services)
    sources_.hear_service(service.name, Duration{delivery.push.sent_monotonic_ns()}, service.gave_events);
}

void LiveFeed::take_event(const v1::Event& event, const v1::Push& push, const std::string& blocked,
                          Strand strand) {
  EventRules::check_fields(event);
  if (event.action().empty()) return;
  const uint32_t action = rules_.action_of(event);
  const Duration now = watch_.now().steady;
  const Instant happened =
      event.has_stamp_ns()
          ? Instant{event.stamp_ns()}
          : watch_.ago(push.has_sent_monotonic_ns() ? push.sent_monotonic_ns() : now.ns, event.age_ns());
  if (!blocked.empty()) recorder_.refuse(happened, clock(), blocked);
  if (push.sent_monotonic_ns() > (now + kSecond).ns && !event.has_stamp_ns()) {
    recorder_.refuse(
        clock(), clock(),
        "sent_monotonic_ns lies ahead; read it from CLOCK_MONOTONIC, in the daemon's time namespace");
  }
  const Dated dated =
      event.has_stamp_ns() ? date_stamped(happened) : date_unstamped(happened, push.has_sent_monotonic_ns());
  rules_.check_date(dated.stamp);
  BatchEvent taken{action, dated.stamp, event.key(),
                   rules_.details_of(event, dated.stamp, DetailRules::Input::kLive, dated.error)};
  if (dated.chrony_skew) taken.details.skew = dated.chrony_skew;
  taken.details.strand = strand;
  watermark_.add(taken);
}

Dated LiveFeed::date_stamped(Instant stamp) {
  return {by_client_.date(stamp), {}, sharp_ ? sharp_->chrony_skew(stamp) : std::nullopt};
}

Dated LiveFeed::date_unstamped(Instant happened, bool age_is_known) {
  if (sharp_) return sharp_->date(clock() - happened, age_is_known);
  const Instant stamp = by_daemon_.date(happened, age_is_known);
  return {stamp, stamp - happened};
}

}  // namespace skewmon::internal
