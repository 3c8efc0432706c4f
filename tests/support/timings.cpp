#include "support/timings.h"

#include <algorithm>
#include <numeric>

#include "support/clock_rules.h"

namespace skewmon::internal {

Timings::Timings(const Scenario& scenario, std::vector<Stamped> events)
    : scenario_(&scenario),
      events_(std::move(events)),
      precedes_(events_.size(), std::vector<bool>(events_.size())) {
  for (size_t second = 0; second < events_.size(); ++second) {
    for (size_t first = 0; first < second; ++first)
      precedes_[first][second] = keep_their_order(scenario, events_[first], events_[second]);
  }
  pair_causes();
}

Instant Timings::opens(size_t event) const {
  Instant date = scenario_->origin;
  for (size_t other = 0; other < events_.size(); ++other) {
    if (other == event || must_precede(other, event))
      date = std::max(date, interval_of(*scenario_, events_[other]).earliest);
  }
  return date;
}

bool Timings::is_rounded(size_t a, size_t b) const {
  const std::optional<Drift> drift = scenario_->host_of(events_[a]).clock.tie.drift;
  return drift && share_a_clock(*scenario_, events_[a], events_[b]) &&
         drift->rounds(events_[a].stamp - events_[b].stamp);
}

std::optional<std::vector<size_t>> Timings::find(std::span<const Explanation::Event> shown) const {
  std::vector<size_t> positions;
  for (const Explanation::Event& wanted : shown) {
    const auto found = std::find_if(events_.begin(), events_.end(), [&](const Stamped& event) {
      return event.action == wanted.action && event.stamp == wanted.stamp &&
             event.details(scenario_->host_of(event).clock).instance == wanted.instance;
    });
    if (found == events_.end()) return std::nullopt;
    positions.push_back(static_cast<size_t>(found - events_.begin()));
  }
  return positions;
}

Guard Timings::constraints(std::span<const size_t> chosen, const Loosening& loosening) const {
  Guard all;
  std::vector<bool> is_tied;
  for (const size_t event : chosen) is_tied.push_back(opens(event) > loosening.untied_through);
  const auto at_most = [&](ClockId left, ClockId right, Duration most) {
    all.push_back({left, right, Bound::at_most(most.ns)});
  };
  for (ClockId a = 1; a <= chosen.size(); ++a) {
    const Stamped& event = events_[chosen[a - 1]];
    const Interval interval = interval_of(*scenario_, event, loosening.least_skew);
    at_most(a, 0, interval.latest - scenario_->origin);
    at_most(0, a, scenario_->origin - interval.earliest);
    Tie tie = scenario_->host_of(event).clock.tie;
    tie.jitter = std::max(tie.jitter, loosening.least_jitter);
    for (ClockId b = 1; b <= chosen.size(); ++b) {
      const Stamped& other = events_[chosen[b - 1]];
      if (pairs_.contains({chosen[a - 1], chosen[b - 1]}) ||
          (chosen[a - 1] < chosen[b - 1] && keep_their_order(*scenario_, event, other, tie.jitter)))
        at_most(a, b, {});
      if (a != b && tie.drift && is_tied[a - 1] && is_tied[b - 1] && share_a_clock(*scenario_, event, other))
        at_most(a, b,
                event.stamp - other.stamp + tolerance_between(tie, event.stamp, other.stamp) +
                    loosening.rounding);
    }
  }
  return all;
}

std::optional<Zone> Timings::dates(std::span<const size_t> chosen, const Loosening& loosening) const {
  return Zone::of(static_cast<ClockId>(chosen.size()) + 1, constraints(chosen, loosening));
}

void Timings::put_in_order(size_t first, size_t second) {
  for (size_t before = 0; before < events_.size(); ++before) {
    if (before != first && !must_precede(before, first)) continue;
    for (size_t after = 0; after < events_.size(); ++after) {
      if (after == second || must_precede(second, after)) precedes_[before][after] = true;
    }
  }
}

// By intervals and order alone.
bool Timings::can_precede(size_t cause, size_t effect) const {
  const Instant earliest = opens(cause);
  for (size_t after = 0; after < events_.size(); ++after) {
    if ((after == effect || must_precede(effect, after)) &&
        (after == cause || interval_of(*scenario_, events_[after]).latest < earliest))
      return false;
  }
  return true;
}

void Timings::pair_causes() {
  const std::vector<Instant> openings = openings_by_order(*scenario_, events_);
  std::vector<size_t> by_age(events_.size());
  std::iota(by_age.begin(), by_age.end(), 0);
  std::stable_sort(by_age.begin(), by_age.end(),
                   [&](size_t a, size_t b) { return openings[a] < openings[b]; });
  const auto is_a = [&](const Label& label, size_t event) {
    return std::binary_search(label.actions.begin(), label.actions.end(), events_[event].action);
  };
  std::set<std::pair<const Cause*, size_t>> spent;
  for (const size_t effect : by_age) {
    for (const Cause& pair : scenario_->property->spec().causes) {
      if (!is_a(pair.effect, effect)) continue;
      const auto cause = std::find_if(by_age.begin(), by_age.end(), [&](size_t event) {
        return is_a(pair.cause, event) && !spent.contains({&pair, event}) && can_precede(event, effect);
      });
      if (cause == by_age.end()) continue;
      spent.emplace(&pair, *cause);
      pairs_.emplace(*cause, effect);
      put_in_order(*cause, effect);
    }
  }
}

}  // namespace skewmon::internal
