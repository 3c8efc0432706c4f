#include "node/judge/caveats.h"

#include <fmt/core.h>

#include <algorithm>

#include "report/messages.h"
#include "time/time_text.h"

namespace skewmon::internal {

Caveats::Caveats(const JudgeContext& context, const Sweep& sweep, std::vector<Stream*> streams,
                 Absences absences)
    : context_(context),
      sweep_(sweep),
      streams_(std::move(streams)),
      absences_(std::move(absences)),
      late_starts_told_(context.replay) {
  for (size_t input = 0; input < streams_.size(); ++input) {
    const std::string& host = sweep.host_of(input);
    if (streams_[input] == nullptr) former_gaps_.try_emplace(host, context.journal, context.verdicts, host);
  }
  for (const stored::Checkpoint::Absence& absence : absences_) {
    if (context.stream_of(absence.host()) == nullptr)
      former_gaps_.try_emplace(absence.host(), context.journal, context.verdicts, absence.host());
  }
}

// Daemons that are started together are not up at the same instant.
Duration Caveats::started_together() const { return 2 * kSecond + 2 * sweep_.property().largest_skew(); }

// A host whose record begins well after the others', or after it was added, was down until then, or has lost
// its directory.
void Caveats::announce_late_starts() {
  if (late_starts_told_) return;
  Instant first = kLastInstant;
  for (size_t input = 0; input < streams_.size(); ++input) {
    if (streams_[input] == nullptr) continue;
    if (!streams_[input]->state().has_first_start_ns()) return;
    first = std::min(first, start_of(input));
  }
  late_starts_told_ = true;
  first = std::max(first, sweep_.origin().value_or(first));
  for (size_t input = 0; input < streams_.size(); ++input) {
    if (streams_[input] == nullptr) continue;
    const Instant due = std::max(first, sweep_.inputs()[input].joined.value_or(first));
    GapLog& gaps = streams_[input]->gaps();
    if (start_of(input) - due > started_together() &&
        !gaps.covers(v1::Gap::CAUSE_DOWN, start_of(input) - kNanosecond))
      gaps.add(make_gap(v1::Gap::CAUSE_DOWN, due, start_of(input)));
  }
}

void Caveats::add_to(const Verdict& verdict, v1::Verdict& out) const {
  if (verdict.watched_from && !verdict.property->automaton().fails_on_its_own &&
      verdict.depends_on(kFirstInstant, *verdict.watched_from)) {
    add_caveat(out, "started",
               fmt::format("the property has seen no event from before {}, when it was started",
                           to_text(*verdict.watched_from)));
  }
  for (size_t input = 0; input < streams_.size(); ++input) add_for_input(input, verdict, out);
  add_for_absences(verdict, out);
}

void Caveats::add_for_input(size_t input, const Verdict& verdict, v1::Verdict& out) const {
  const Input& heard = sweep_.inputs()[input];
  const std::string& host = sweep_.host_of(input);
  if (heard.late_from && heard.joined && verdict.depends_on(*heard.late_from, *heard.joined + kNanosecond)) {
    add_caveat(out, "delayed",
               fmt::format("host {} had events from before {}, when it was added, and they are dated then",
                           quote(host), to_text(*heard.joined)),
               host);
  }
  if (streams_[input] == nullptr) return;
  const GapLog& gaps = streams_[input]->gaps();
  const Instant origin = sweep_.origin().value_or(Instant{});
  gaps.add_caveats(verdict, std::max(origin, heard.joined.value_or(origin)), heard.skews, out);
  if (context_.replay || heard.joined) return;

  // What the verdict rests on began before this host's daemon first did.
  Instant rests_on = verdict.since;
  if (const std::optional<Instant> horizon = verdict.horizon())
    rests_on =
        std::max({origin, *horizon, verdict.property->automaton().fails_on_its_own ? rests_on : origin});
  const Duration allowed = rests_on > origin ? Duration{} : started_together();
  if (heard.skews.interval(start_of(input)).earliest - rests_on > allowed)
    gaps.add_caveat(make_gap(v1::Gap::CAUSE_DOWN, origin, start_of(input)), out);
}

void Caveats::add_for_absences(const Verdict& verdict, v1::Verdict& out) const {
  for (const auto& [host, gaps] : former_gaps_)
    gaps.add_caveats(verdict, sweep_.origin().value_or(Instant{}), SkewHistory(verdict.largest_skew), out);
  for (const stored::Checkpoint::Absence& absence : absences_) {
    const Instant to{absence.to_ns()};
    if (!verdict.depends_on(absence.has_from_ns() ? Instant{absence.from_ns()} : kFirstInstant, to)) continue;
    add_caveat(
        out, "absent",
        fmt::format("host {} left the file or lost an action by {}, and its last events may be missing",
                    quote(absence.host()), to_text(to)),
        absence.host());
  }
}

}  // namespace skewmon::internal
