#include "node/ingest/live_watermark.h"

namespace skewmon::internal {
namespace {

// No verdict waits for a heartbeat's watermark, so it can leave room for events on their way.
constexpr Duration kHeartbeatLag = 50 * kMillisecond;
// Saves a write for most watermarks. After a crash, events of this last stretch cannot get their true dates.
constexpr Duration kReservation = 10 * kMillisecond;

}  // namespace

LiveWatermark::LiveWatermark(Journal& journal, const Stream& stream, const Host& host, Recorder& recorder,
                             const ClockWatch& watch, const SourceWatch& sources)
    : recorder_(recorder), watch_(watch), sources_(sources), held_(journal, host, stream.watermark()) {
  if (const std::optional<Instant> reserved = recorder.reserved_watermark(); reserved > recorder.watermark())
    recorder.close_through(std::min(*reserved, held_.first().value_or(kLastInstant) - kNanosecond));
}

void LiveWatermark::seal(bool is_heartbeat, std::optional<Instant> wanted) {
  const Duration now = watch_.now().steady;
  const Instant reachable = sources_.covered_through() - lateness_ - kNanosecond;
  if (const std::optional<Duration> due = next_due(wanted); due && *due <= now) {
    promise(reachable);
  } else if (is_heartbeat && now >= watch_.held_until()) {
    promise(reachable - kHeartbeatLag);
  }
  if (followed_ && !watch_.is_recovering())
    promise(std::min(reachable, *std::exchange(followed_, std::nullopt) - lateness_ - kNanosecond));
  held_.store();
  // A restart takes the reserved watermark as given, which would shut out stamps that clients choose.
  recorder_.flush(holds_events() ? Duration{} : kReservation);
}

void LiveWatermark::promise(Instant watermark) {
  if (!recorder_.has_started()) {
    const Instant start = coming_start();
    if (watermark < start) return;
    if (has_receiver_ && start < recorder_.start())
      recorder_.gaps().announce(v1::Gap::CAUSE_DOWN, start, recorder_.start());
    recorder_.set_start(start);
  }
  if (watermark <= recorder_.watermark()) return;
  held_.release(watermark, [this](const BatchEvent& event) { recorder_.add(event); });
  recorder_.close_through(watermark);
}

std::optional<Duration> LiveWatermark::next_due(std::optional<Instant> wanted) const {
  std::optional<Instant> next = held_.first();
  if (wanted > recorder_.watermark() && (!next || wanted < next)) next = wanted;
  if (!next) return std::nullopt;
  const Instant watermark = recorder_.has_started() ? *next : std::max(*next, coming_start());
  const Instant at = watermark + lateness_ + kNanosecond;
  // A source that moves on brings a step about.
  if (const std::optional<Duration> end = sources_.end_of_patience(); end && at > sources_.covered_through())
    return std::max(*end, watch_.held_until());
  const Duration wait = at <= watch_.clock() ? Duration{} : std::min(at - watch_.now().wall, kDay);
  return std::max(watch_.now().steady + wait, watch_.held_until());
}

// With `lateness`, the record starts with the daemon, or with an earlier event that came in time.
Instant LiveWatermark::coming_start() const {
  return std::min(recorder_.start(), held_.first().value_or(kLastInstant));
}

}  // namespace skewmon::internal
