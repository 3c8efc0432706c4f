#include "engine/explain/explainer.h"

#include <fmt/core.h>

#include <algorithm>

#include "engine/explain/failing_span.h"

namespace skewmon::internal {
namespace {

// Without timings, this many of the last events are shown.
constexpr size_t kEventsWithoutTimings = 8;
// Of the events that are known and have not opened: so many narrow the timings, and so many are shown.
constexpr size_t kUpcomingObeyed = 64;
constexpr size_t kUpcomingShown = 4;
// The search keeps one base, so its dates must fit a bound: 73 years.
constexpr Duration kLongestSearched{int64_t{1} << 61};

std::string describe_waiting(const Automaton& automaton, LocationId location, const Guard& hopeless,
                             Source& rule) {
  const std::string& name = automaton.locations[location].name;
  for (const Deadline& deadline : automaton.deadlines) {
    if (deadline.from == location && deadline.to == kViolated &&
        std::find(hopeless.begin(), hopeless.end(), deadline.after) != hopeless.end()) {
      rule = deadline.source;
      return fmt::format("the deadline {} passes in {}", automaton.text(Guard{deadline.after}), name);
    }
  }
  if (hopeless.empty()) return fmt::format("no future can satisfy the property from {}", name);
  return fmt::format("time runs out in {}: once {}, no future can satisfy the property", name,
                     automaton.text(hopeless));
}

std::string describe(const Property& property, const Failure& failure, Source& rule) {
  const Automaton& automaton = property.automaton();
  if (failure.letter == Failure::kTimePassing) {
    return describe_waiting(automaton, failure.from, property.verdict_sets(failure.from).never[failure.index],
                            rule);
  }
  const Move& move = property.machine().moves(failure.from, failure.letter)[failure.index];
  if (move.edge == Move::kNoEdge) {
    return fmt::format("{} has no open edge for {}{}", automaton.locations[failure.from].name,
                       property.letters()[failure.letter].label,
                       move.guard.empty() ? "" : " when " + automaton.text(move.guard));
  }
  rule = automaton.edges[move.edge].source;
  return fmt::format("the edge {} is taken{}", automaton.text(automaton.edges[move.edge]),
                     move.target == kViolated ? "" : ", after which no future can satisfy the property");
}

std::string reason_for(const Property& property, const Finding& finding,
                       const std::optional<Failure>& failure, Source& rule) {
  if (!failure) return "the property holds in some timings, and is still open in others";
  const std::string what = describe(property, *failure, rule);
  if (finding.kind == VerdictKind::kFalse) return "every timing fails: " + what;
  if (finding.kind == VerdictKind::kPossiblyFalse) return "some timings fail: " + what;
  return "the clocks cannot tell: in some timings, but not in all, " + what;
}

// Whether the trail can start just before its step `first` and still show why it ends as it does.
bool can_start_at(const Property& property, const Trail& trail, size_t first) {
  if (first >= trail.steps.size() || trail.steps[first].move == nullptr) return false;
  const Trail::Step& step = trail.steps[first];
  const bool renews = step.move->target == step.from && step.move->reset != 0;
  if (step.from != property.automaton().initial && !renews) return false;
  size_t end = first;
  while (end < trail.steps.size() && trail.steps[end].move != nullptr) ++end;
  if (trail.failure.letter != Failure::kTimePassing) --end;
  ClockSet unexplained = property.machine().live_clocks(trail.failure.from);
  for (size_t i = first; i < end; ++i) unexplained &= ~trail.steps[i].move->reset;
  return unexplained == 0;
}

void start_at(Trail& trail, size_t first) {
  for (size_t i = 0; i < first; ++i) {
    for (ClockId clock = 1; clock < trail.reset_at.size(); ++clock) {
      if (contains(trail.steps[i].move->reset, clock)) trail.reset_at[clock] = trail.steps[i].at;
    }
  }
  trail.start = trail.steps[first].at;
  trail.location = trail.steps[first].from;
  trail.steps.erase(trail.steps.begin(), trail.steps.begin() + static_cast<ptrdiff_t>(first));
}

// Drops the longest run of early events that overlaps no later one and that no trail needs.
void drop_preamble(const Property& property, std::vector<const Event*>& events, std::vector<Trail>& trails) {
  std::vector<Instant> latest_before{kFirstInstant - kLongestDuration};
  for (const Event* event : events) latest_before.push_back(std::max(latest_before.back(), event->latest));
  for (size_t first = events.size(); first-- > 1;) {
    if (latest_before[first] >= events[first]->earliest) continue;
    const size_t kept = events.size() - first;
    const auto fits = [&](const Trail& trail) {
      return kept <= trail.steps.size() && can_start_at(property, trail, trail.steps.size() - kept);
    };
    if (!std::all_of(trails.begin(), trails.end(), fits)) continue;
    for (Trail& trail : trails) start_at(trail, trail.steps.size() - kept);
    events.erase(events.begin(), events.begin() + static_cast<ptrdiff_t>(first));
    return;
  }
}

size_t position_in(const std::vector<const Event*>& events, const Event* event) {
  return static_cast<size_t>(std::find(events.begin(), events.end(), event) - events.begin());
}

Timing timing_of(const Property& property, const Trail& trail, const std::vector<const Event*>& events) {
  Timing timing{trail.outcome, trail.start, trail.location, {}, {}, trail.until};
  for (ClockId clock = 1; clock < trail.reset_at.size(); ++clock) {
    if (contains(property.machine().live_clocks(trail.location), clock)) {
      timing.clocks.emplace_back(clock, trail.start - trail.reset_at[clock]);
    }
  }
  for (const Trail::Step& step : trail.steps)
    timing.steps.push_back({position_in(events, step.event), step.at});
  return timing;
}

}  // namespace

Explainer::Explainer(const Property& property, const History& history, const std::deque<Event>* upcoming,
                     const Finding& finding)
    : property_(property), finding_(finding), events_(history.events()), start_(property), window_(property) {
  const bool is_remembered = !finding.approximate && history.unpack_start(start_) &&
                             finding.moment.instant() - start_.set().axis().base < kLongestSearched;
  if (!is_remembered) return;
  if (start_.state_count() == 0 && finding.failure) {
    // It was decided at its very start, so there is no step to search for.
    const Instant date = start_.set().axis().base;
    trails_.push_back({Outcome::kFails, date, finding.failure->from, std::vector(property.date_clock(), date),
                       std::vector<Trail::Step>(), date, *finding.failure});
  }
  window_ = start_.set().window();
  for (const Event& event : events_) window_.add(event);
  if (!trails_.empty() || !window_.has_cuts(start_.now())) return;

  if (upcoming != nullptr) add_upcoming(*upcoming);
  if (finding.failure) wanted_.push_back(Outcome::kFails);
  if (finding.some_hold) wanted_.push_back(Outcome::kHolds);
  if (finding.kind == VerdictKind::kInconclusive && wanted_.size() < 2)
    wanted_.push_back(Outcome::kUndecided);
  search_.emplace(property, start_.set(), window_, upcoming != nullptr);
  search_->begin(wanted_.front(), finding.round_start, finding.moment);
}

void Explainer::add_upcoming(const std::deque<Event>& upcoming) {
  for (const Event& event : upcoming) {
    if (upcoming_.size() == kUpcomingObeyed || window_.lane_count() == kMostLanes) return;
    window_.add(event);
    upcoming_.push_back(event.serial);
  }
}

// Drops all but the first few of the upcoming events, and one that is needed.
void Explainer::drop_sequel(std::vector<const Event*>& events, const Event* needed) {
  if (upcoming_.size() <= kUpcomingShown) return;
  const auto is_dropped = [&](const Event* event) {
    return event != needed &&
           std::find(upcoming_.begin() + kUpcomingShown, upcoming_.end(), event->serial) != upcoming_.end();
  };
  std::erase_if(events, is_dropped);
  for (Trail& trail : trails_) {
    std::erase_if(trail.steps,
                  [&](const Trail::Step& step) { return step.move == nullptr && is_dropped(step.event); });
    for (const Trail::Step& step : trail.steps) {
      if (position_in(events, step.event) == events.size()) events.push_back(step.event);
    }
  }
}

bool Explainer::finish(Budget& budget) {
  while (!wanted_.empty()) {
    if (!search_->finish(budget)) return false;
    if (std::optional<Trail> trail = search_->take_trail()) trails_.push_back(std::move(*trail));
    wanted_.erase(wanted_.begin());
    if (!wanted_.empty()) search_->begin(wanted_.front(), finding_.round_start, finding_.moment);
  }
  return true;
}

Explanation Explainer::take_explanation() {
  const bool has_failing = !trails_.empty() && trails_.front().outcome == Outcome::kFails;
  const FailingSpan span = has_failing ? failing_span(property_, trails_.front()) : FailingSpan{};
  std::vector<const Event*> events;
  if (trails_.empty()) {
    const size_t shown = std::min(events_.size(), kEventsWithoutTimings);
    for (const Event& event : std::span(events_).last(shown)) events.push_back(&event);
  } else {
    for (size_t lane = 0; lane < window_.lane_count(); ++lane) {
      for (const Window::Slot& slot : window_.slots(lane)) events.push_back(&slot.event);
    }
    std::stable_sort(events.begin(), events.end(),
                     [](const Event* a, const Event* b) { return a->earliest < b->earliest; });
    drop_sequel(events, span.to);
    drop_preamble(property_, events, trails_);
  }

  Explanation explanation;
  explanation.reason = reason_for(property_, finding_,
                                  has_failing ? trails_.front().failure : finding_.failure, explanation.rule);
  for (const Event* event : events) {
    explanation.events.push_back({property_.letters()[event->letter].action, event->stamp, event->earliest,
                                  event->latest, event->reading ? event->reading->instance : std::string()});
  }
  if (position_in(events, span.from) < events.size()) {
    explanation.duration = {position_in(events, span.from), position_in(events, span.to), span.least,
                            span.most, span.bound};
  }
  for (const Trail& trail : trails_) explanation.timings.push_back(timing_of(property_, trail, events));
  return explanation;
}

}  // namespace skewmon::internal
