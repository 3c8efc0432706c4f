#include "support/real_runs.h"

#include <algorithm>
#include <cstdlib>
#include <optional>

#include "support/clock_rules.h"

namespace skewmon::internal {
namespace {

Outcome outcome_on_waiting(ExactRun run, Instant date) {
  run.wait_until(date);
  return run.outcome();
}

// Empty when a guard compares two clocks, whose difference no wait makes irrelevant.
std::optional<Duration> largest_constant(const Automaton& automaton) {
  Guard all;
  for (const Edge& edge : automaton.edges) all.insert(all.end(), edge.when.begin(), edge.when.end());
  for (const Deadline& deadline : automaton.deadlines) all.push_back(deadline.after);
  Duration largest;
  for (const Constraint& constraint : all) {
    if (constraint.left != 0 && constraint.right != 0) return std::nullopt;
    largest.ns = std::max(largest.ns, std::abs(constraint.bound.value()));
  }
  return largest;
}

}  // namespace

RealRuns::RealRuns(const Scenario& scenario, const std::string& key) : scenario_(scenario) {
  for (const ActionId action : alphabet_of(scenario.property->spec().automaton))
    largest_skew_ = std::max(largest_skew_, (*scenario.hosts)[scenario.hosts->owner(action)].skew);
  std::vector<Stamped> events = events_of_run(scenario, key);
  std::stable_sort(events.begin(), events.end(),
                   [](const Stamped& a, const Stamped& b) { return a.rank < b.rank; });
  for (const Stamped& event : events) {
    const Interval interval = interval_of(scenario, event);
    events_.push_back({event.action, event.true_date, interval.earliest, interval.latest});
  }
}

RealRun RealRuns::first() const {
  return follow(initial_at(scenario_.origin), scenario_.origin, scenario_.origin);
}

RealRun RealRuns::after(Instant date) const { return follow(initial_at(date), date, date + kNanosecond); }

std::vector<RealRun> RealRuns::after_unreported_rounds(Instant date) const {
  Instant all_over = date;
  for (const Event& event : events_) {
    if (event.earliest <= date) all_over = std::max(all_over, event.latest);
  }
  std::vector<RealRun> runs;
  for (const Event& event : events_) {
    if (date < event.earliest && event.earliest <= all_over)
      runs.push_back(follow(initial_at(event.earliest), event.earliest, event.earliest));
    if (event.earliest <= date && date < event.latest) runs.push_back(after(event.latest));
  }
  return runs;
}

std::vector<RealRun> RealRuns::after_quiet(Instant date) const {
  const Automaton& automaton = scenario_.property->spec().automaton;
  const RealRun unknown{kLastInstant, true};
  const std::optional<Duration> largest = largest_constant(automaton);
  if (!largest) return {unknown};
  const Duration old = *largest + kNanosecond;
  Instant quiet = date + old;
  for (Instant tried = date; tried != quiet;) {
    tried = quiet;
    for (const Event& event : events_) {
      if (event.earliest <= quiet) quiet = std::max(quiet, event.latest + old);
    }
  }
  std::vector<RealRun> runs;
  for (LocationId location = kViolated + 1; location < automaton.locations.size(); ++location) {
    ExactRun run(*scenario_.property, location, quiet);
    for (ClockId clock = 1; clock < automaton.zone_size(); ++clock) run.set_clock(clock, old);
    if (outcome_on_waiting(run, quiet) != Outcome::kUndecided) continue;
    runs.emplace_back(follow(run, quiet, quiet)).blind = true;
  }
  if (runs.empty()) runs.push_back(unknown);
  return runs;
}

ExactRun RealRuns::initial_at(Instant date) const {
  return {*scenario_.property, scenario_.property->spec().automaton.initial, date};
}

RealRun RealRuns::follow(ExactRun run, Instant start, Instant events_from) const {
  Instant now = start;
  Instant until = std::max(start, frontier() + kNanosecond);
  for (const Event& event : events_) {
    if (event.date < events_from) continue;
    if (outcome_on_waiting(run, event.date) != Outcome::kUndecided) {
      until = event.date;
      break;
    }
    run.take(event.action, now = event.date);
  }
  const Outcome outcome = outcome_on_waiting(run, until);
  if (outcome == Outcome::kUndecided) return {start};
  // An outcome is for good, so its first date can be bisected.
  while (now < until) {
    const Instant middle = now + Duration{(until - now).ns / 2};
    if (outcome_on_waiting(run, middle) == outcome) {
      until = middle;
    } else {
      now = middle + kNanosecond;
    }
  }
  return {start, false, outcome, until};
}

}  // namespace skewmon::internal
