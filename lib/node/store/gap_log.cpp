#include "node/store/gap_log.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "report/messages.h"
#include "time/time_text.h"

namespace skewmon::internal {
namespace {

// Past this many, old gaps are joined, which only widens caveats.
constexpr int kMostGaps = 64;
constexpr int kMostRetiredEpochs = 64;
constexpr Duration kJoinedWithin = kSecond;
constexpr size_t kLongestFinding = 256;

struct Wording {
  const char* kind;
  const char* what;
};

Wording wording_of(v1::Gap::Cause cause) {
  static constexpr std::array<Wording, 7> kWordings{{
      {"down", "had no daemon running, so its events may be missing"},
      {"frozen", "had its daemon frozen or overloaded, so its events may be missing"},
      {"refused", "had events that were refused or dropped"},
      {"delayed", "had events that reached its daemon later than its skew allows for"},
      {"clock", "may have had its clock outside its skew"},
      {"reset", "lost its journal, so its events may be missing"},
      {"trimmed", "had events that were trimmed before this daemon got them"},
  }};
  return v1::Gap::Cause_IsValid(cause) ? kWordings[cause] : Wording{"gap", "has a gap in its record"};
}

void widen(v1::Gap& gap, const v1::Gap& other) {
  gap.set_from_ns(std::min(gap.from_ns(), other.from_ns()));
  gap.set_to_ns(std::max(gap.to_ns(), other.to_ns()));
}

}  // namespace

GapLog::GapLog(Journal& journal, VerdictLog& verdicts, std::string host)
    : journal_(journal),
      verdicts_(verdicts),
      host_(std::move(host)),
      stored_(load_stored<v1::StoredGaps>(journal, "gaps/" + host_)) {}

void GapLog::add(const v1::Gap& gap, const std::string& detail) {
  // Each outage deserves its own notice. The other causes come in bursts.
  const bool joins = gap.cause() != v1::Gap::CAUSE_DOWN && gap.cause() != v1::Gap::CAUSE_FROZEN;
  for (v1::Gap& known : *stored_.mutable_gaps()) {
    if (!joins || known.cause() != gap.cause() || gap.from_ns() > known.to_ns() + kJoinedWithin.ns ||
        gap.to_ns() < known.from_ns() - kJoinedWithin.ns) {
      continue;
    }
    widen(known, gap);
    return store();
  }
  v1::Gap& added = *stored_.add_gaps() = gap;
  if (added.finding().size() > kLongestFinding) added.clear_finding();
  v1::Notice notice;
  notice.set_kind(wording_of(gap.cause()).kind);
  notice.set_host(host_);
  notice.set_message(describe(added) + (detail.empty() ? "" : ": " + detail));
  notice.set_from_ns(gap.from_ns());
  notice.set_to_ns(gap.to_ns());
  if (stored_.gaps_size() > kMostGaps) merge_oldest();
  store();
  verdicts_.notice(notice);
}

void GapLog::merge_oldest() {
  auto& gaps = *stored_.mutable_gaps();
  const auto kind = [](const v1::Gap& gap) { return std::string_view(wording_of(gap.cause()).kind); };
  for (auto later = gaps.begin(); later != gaps.end(); ++later) {
    const auto earlier =
        std::find_if(gaps.begin(), later, [&](const v1::Gap& gap) { return kind(gap) == kind(*later); });
    if (earlier == later) continue;
    widen(*earlier, *later);
    earlier->clear_finding();
    gaps.erase(later);
    return;
  }
}

void GapLog::add_caveats(const Verdict& verdict, Instant origin, const SkewHistory& skews,
                         v1::Verdict& out) const {
  for (int newest = stored_.gaps_size(); newest-- > 0;) {
    const v1::Gap& gap = stored_.gaps(newest);
    const Interval end = skews.interval({gap.to_ns()});
    // A host's first start, less its skew, can be the origin itself.
    const bool is_before = gap.cause() == v1::Gap::CAUSE_DOWN ? end.earliest <= origin : end.latest < origin;
    const Interval start = skews.interval({gap.from_ns()});
    if (!is_before && verdict.depends_on(start.earliest, std::max(start.latest, end.latest)))
      add_caveat(gap, out);
  }
}

void GapLog::add_caveat(const v1::Gap& gap, v1::Verdict& out) const {
  const auto says_the_same = [&](const v1::Caveat& other) {
    return other.host() == host_ && other.kind() == wording_of(gap.cause()).kind;
  };
  if (std::any_of(out.caveats().begin(), out.caveats().end(), says_the_same)) return;
  internal::add_caveat(out, wording_of(gap.cause()).kind, describe(gap), host_);
}

bool GapLog::covers(v1::Gap::Cause cause, Instant date) const {
  return std::any_of(stored_.gaps().begin(), stored_.gaps().end(), [&](const v1::Gap& gap) {
    return gap.cause() == cause && gap.from_ns() <= date.ns && date.ns <= gap.to_ns();
  });
}

void GapLog::retire(uint64_t epoch) {
  auto& epochs = *stored_.mutable_retired_epochs();
  if (epochs.size() == kMostRetiredEpochs) epochs.erase(epochs.begin());
  epochs.Add(epoch);
  store();
}

bool GapLog::is_retired(uint64_t epoch) const {
  return std::find(stored_.retired_epochs().begin(), stored_.retired_epochs().end(), epoch) !=
         stored_.retired_epochs().end();
}

std::string GapLog::describe(const v1::Gap& gap) const {
  return fmt::format("from {} to {}, host {} {}", to_text(Instant{gap.from_ns()}),
                     to_text(Instant{gap.to_ns()}), quote(host_),
                     gap.finding().empty() ? wording_of(gap.cause()).what : printable(gap.finding()));
}

void GapLog::store() { journal_.put("gaps/" + host_, stored_.SerializeAsString()); }

}  // namespace skewmon::internal
