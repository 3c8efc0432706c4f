#include "support/witnesses.h"

#include <fmt/core.h>

#include <algorithm>

#include "support/clock_rules.h"
#include "support/obey_causes.h"
#include "support/timings.h"

namespace skewmon::internal {
namespace {

constexpr Duration kRounding{3};

// `shown` has the position in `timings` of each event of the explanation. These return the fault, or nothing.
std::string check_timing(const Scenario& scenario, const Timings& timings, std::span<const size_t> shown,
                         const Timing& timing, const Loosening& loosening) {
  std::vector<size_t> taken;
  std::vector<Instant> dates{scenario.origin};
  for (const Timing::Step& step : timing.steps) {
    for (const size_t earlier : taken) {
      if (timings.must_precede(shown[step.event], earlier))
        return fmt::format("the step at {} is out of order", step.at.ns);
    }
    taken.push_back(shown[step.event]);
    dates.push_back(step.at);
  }
  for (const Constraint& c : timings.constraints(taken, loosening)) {
    if (Bound::at_most((dates[c.left] - dates[c.right]).ns) > c.bound)
      return fmt::format("the dates {} and {} break a constraint", dates[c.left].ns, dates[c.right].ns);
  }
  for (const size_t event : shown) {
    const Interval interval = interval_of(scenario, timings.events()[event]);
    if (interval.earliest > timing.from && interval.latest < timing.until &&
        std::count(taken.begin(), taken.end(), event) == 0)
      return fmt::format("a timing leaves out the event stamped {}", timings.events()[event].stamp.ns);
  }
  return {};
}

std::string check_range(const Timings& timings, std::span<const size_t> shown,
                        const Explanation& explanation) {
  const Explanation::Span& span = *explanation.duration;
  if (std::max(span.from, span.to) >= shown.size()) return "the duration is of no event";
  std::vector<Duration> lengths{timings.events()[shown[span.to]].true_date -
                                timings.events()[shown[span.from]].true_date};
  for (const Timing& timing : explanation.timings) {
    const auto step_of = [&](size_t event) {
      return std::find_if(timing.steps.begin(), timing.steps.end(),
                          [&](const Timing::Step& s) { return s.event == event; });
    };
    if (step_of(span.from) != timing.steps.end() && step_of(span.to) != timing.steps.end())
      lengths.push_back(step_of(span.to)->at - step_of(span.from)->at);
  }
  for (const Duration& length : lengths) {
    if (length < span.least || length > span.most) {
      return fmt::format("{} duration of {} is not from {} to {}",
                         &length == lengths.data() ? "the real" : "a timing's", length.ns, span.least.ns,
                         span.most.ns);
    }
  }
  return {};
}

std::string check_tightness(const Timings& timings, std::span<const size_t> shown,
                            const Explanation::Span& span) {
  const auto from = static_cast<ClockId>(span.from + 1);
  const auto to = static_cast<ClockId>(span.to + 1);
  const Zone dates = timings.dates(shown).value();
  const Duration least{-dates.bound(from, to).value()};
  const Duration most{dates.bound(to, from).value()};
  const auto rounds = [&](size_t a) {
    return std::any_of(shown.begin(), shown.end(), [&](size_t b) { return timings.is_rounded(a, b); });
  };
  const Duration slack = std::count_if(shown.begin(), shown.end(), rounds) * kRounding;
  if (span.least <= least && least <= span.least + slack && most <= span.most && span.most <= most + slack)
    return {};
  return fmt::format("the duration is from {} to {}, not from {} to {}", least.ns, most.ns, span.least.ns,
                     span.most.ns);
}

// The events of a key as they are paired after each silence in which it may have been at rest, and after
// none.
std::vector<Timings> readings_of(const Scenario& scenario, const std::string& key) {
  const std::vector<Stamped> events = events_of_run(scenario, key);
  std::vector<Timings> readings{{scenario, events}};
  if (!scenario.property->spec().per_key || scenario.property->spec().causes.empty()) return readings;
  for (const Stamped& last : events) {
    std::vector<Stamped> later = events;
    std::erase_if(later, [&](const Stamped& event) {
      return interval_of(scenario, event).earliest <= interval_of(scenario, last).latest;
    });
    readings.emplace_back(scenario, later);
  }
  return readings;
}

}  // namespace

void remove_lookalikes(Scenario& scenario) {
  std::set<std::pair<ActionId, Instant>> seen;
  std::erase_if(scenario.events,
                [&](const Stamped& event) { return !seen.emplace(event.action, event.stamp).second; });
  obey_causes(scenario);
}

WitnessReport check_witnesses(const Scenario& scenario, const Verdict& verdict,
                              std::span<const Verdict> earlier) {
  const Explanation& explanation = verdict.explanation.value();
  Loosening loosening{.rounding = kRounding};
  bool is_first_round = true;
  for (const Verdict& before : earlier) {
    if (before.key != verdict.key) continue;
    is_first_round &= !is_definitive(before.kind);
    // A round that carries on from a doubt forgets the clocks of the events that are open, too.
    if (before.kind == VerdictKind::kInconclusive) loosening.untied_through = before.at;
  }
  WitnessReport report{"it shows an event that the run does not have"};
  for (const Timings& timings : readings_of(scenario, verdict.key)) {
    const std::optional<std::vector<size_t>> shown = timings.find(explanation.events);
    if (!shown) continue;
    report = {explanation.duration ? check_range(timings, *shown, explanation) : ""};
    for (const Timing& timing : explanation.timings) {
      if (report.fault.empty()) report.fault = check_timing(scenario, timings, *shown, timing, loosening);
    }
    report.is_range_exact = report.fault.empty() && explanation.duration && is_first_round &&
                            shown->size() == events_of_run(scenario, verdict.key).size();
    if (report.is_range_exact) report.fault = check_tightness(timings, *shown, *explanation.duration);
    if (report.fault.empty()) break;
  }
  return report;
}

}  // namespace skewmon::internal
