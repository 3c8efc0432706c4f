// Which verdicts may rest on events that a property has not seen.
#include <fmt/core.h>

#include <algorithm>

#include "node/judge/monitors.h"
#include "report/messages.h"
#include "time/time_text.h"

namespace skewmon::internal {
namespace {

// Daemons that are started together are not up at the same instant.
Duration started_together(const Property& property) { return 2 * kSecond + 2 * property.largest_skew(); }

}  // namespace

// A host whose record begins well after the others' was down until then, or has lost its directory.
void Monitors::announce_late_starts(Watched& watched) {
  const std::vector<HostId>& listened = watched.property->listened();
  const auto start_of = [&](HostId host) { return Instant{streams_[host]->state().first_start_ns()}; };
  Instant first = kLastInstant;
  for (const HostId host : listened) {
    if (!streams_[host]->state().has_first_start_ns()) return;
    first = std::min(first, start_of(host));
  }
  watched.late_starts_told = true;
  first = std::max(first, watched.monitor->origin().value_or(first));
  for (const HostId host : listened) {
    GapLog& gaps = streams_[host]->gaps();
    if (start_of(host) - first > started_together(*watched.property) &&
        !gaps.covers(v1::Gap::CAUSE_DOWN, start_of(host) - kNanosecond)) {
      gaps.add(make_gap(v1::Gap::CAUSE_DOWN, first, start_of(host)));
    }
  }
}

void Monitors::add_caveats(const Verdict& verdict, const PropertyMonitor& monitor, v1::Verdict& out) const {
  const Instant origin = monitor.origin().value_or(Instant{});
  if (monitor.began_mid_stream() && !verdict.property->automaton().fails_on_its_own &&
      verdict.depends_on(kFirstInstant, origin)) {
    add_caveat(
        out, "started",
        fmt::format("the property has seen no event from before {}, when it was started", to_text(origin)));
  }
  Instant rests_on = verdict.since;
  if (const std::optional<Instant> horizon = verdict.property->horizon(verdict.since, verdict.at)) {
    rests_on =
        std::max({origin, *horizon, verdict.property->automaton().fails_on_its_own ? rests_on : origin});
  }
  for (const HostId host : verdict.property->listened()) {
    const Stream& stream = *streams_[host];
    stream.gaps().add_caveats(verdict, origin, out);
    // What the verdict rests on began before this host's daemon first did.
    const Instant start = Instant{stream.state().first_start_ns()} - (*hosts_)[host].skew;
    const Duration allowed = rests_on > origin ? Duration{} : started_together(*verdict.property);
    if (!replay_ && start - rests_on > allowed) {
      stream.gaps().add_caveat(make_gap(v1::Gap::CAUSE_DOWN, origin, {stream.state().first_start_ns()}), out);
    }
  }
}

}  // namespace skewmon::internal
