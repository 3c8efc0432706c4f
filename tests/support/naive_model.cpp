#include "support/naive_model.h"

#include <algorithm>

#include "support/zone_moves.h"

namespace skewmon::internal {

VerdictKind verdict_by_table(bool holds, bool fails, bool open) {
  if (holds && fails) return VerdictKind::kInconclusive;
  if (holds) return open ? VerdictKind::kPossiblyTrue : VerdictKind::kTrue;
  if (fails) return open ? VerdictKind::kPossiblyFalse : VerdictKind::kFalse;
  return VerdictKind::kPending;
}

bool NaiveModel::Point::operator<(const Point& other) const {
  if (std::tie(taken, location) != std::tie(other.taken, other.location)) {
    return std::tie(taken, location) < std::tie(other.taken, other.location);
  }
  return std::lexicographical_compare(zone.cells().begin(), zone.cells().end(), other.zone.cells().begin(),
                                      other.zone.cells().end());
}

NaiveModel::NaiveModel(const Scenario& scenario)
    : scenario_(scenario), date_clock_(scenario.property->date_clock()), events_(scenario.hosts->size()) {
  for (const Stamped& event : scenario.events) events_[scenario.hosts->owner(event.action)].push_back(event);
  points_.insert({std::vector<size_t>(events_.size()), scenario.property->automaton().initial,
                  Zone::zero(date_clock_ + 1)});
}

Constraint NaiveModel::from(Instant date) const {
  return {0, date_clock_, Bound::at_most((scenario_.origin - date).ns)};
}
Constraint NaiveModel::through(Instant date) const {
  return {date_clock_, 0, Bound::at_most((date - scenario_.origin).ns)};
}

void NaiveModel::restart(Instant date) {
  round_start_ = date;
  Zone zone = Zone::zero(date_clock_ + 1);
  zone.shift(date_clock_, (date - scenario_.origin).ns);
  std::vector<std::vector<size_t>> cuts{{}};
  for (HostId host = 0; host < events_.size(); ++host) {
    const Duration skew = (*scenario_.hosts)[host].skew;
    const std::vector<Stamped>& own = events_[host];
    std::vector<std::vector<size_t>> longer;
    for (size_t taken = 0; taken <= own.size(); ++taken) {
      if ((taken > 0 && own[taken - 1].stamp - skew > date) ||
          (taken < own.size() && own[taken].stamp + skew <= date))
        continue;
      for (const std::vector<size_t>& cut : cuts) longer.emplace_back(cut).push_back(taken);
    }
    cuts = longer;
  }
  points_.clear();
  for (const std::vector<size_t>& cut : cuts)
    points_.insert({cut, scenario_.property->automaton().initial, zone});
}

VerdictKind NaiveModel::advance_to(Instant date) {
  std::set<Point> reached;
  for (const Point& point : points_) try_orders(point, date, reached);
  points_ = std::move(reached);
  const auto meets = [this](std::vector<Guard> VerdictSets::*part) {
    return std::any_of(points_.begin(), points_.end(), [&](const Point& point) {
      const std::vector<Guard>& guards = scenario_.property->verdict_sets(point.location).*part;
      return std::any_of(guards.begin(), guards.end(),
                         [&](const Guard& guard) { return Zone(point.zone).constrain(guard); });
    });
  };
  return verdict_by_table(meets(&VerdictSets::inevitable), meets(&VerdictSets::never),
                          meets(&VerdictSets::undecided));
}

void NaiveModel::try_orders(const Point& point, Instant date, std::set<Point>& reached) {
  ++orders_tried_;
  const Automaton& automaton = scenario_.property->automaton();
  for (Located waited : after_waiting(automaton, {point.location, point.zone})) {
    if (!waited.zone.constrain(through(date))) continue;
    if (round_start_ && !waited.zone.constrain(through(*round_start_).negated())) continue;
    bool rest_can_wait = true;
    for (HostId host = 0; host < events_.size(); ++host) {
      if (point.taken[host] == events_[host].size()) continue;
      const Stamped& event = events_[host][point.taken[host]];
      const Duration skew = (*scenario_.hosts)[host].skew;
      rest_can_wait &= event.stamp + skew > date;
      Located during = waited;
      if (!during.zone.constrain(Guard{from(event.stamp - skew), through(event.stamp + skew)})) continue;
      std::vector<size_t> taken = point.taken;
      ++taken[host];
      for (const Located& next : after_action(automaton, during, event.action))
        try_orders({taken, next.location, next.zone}, date, reached);
    }
    if (rest_can_wait && waited.zone.constrain(from(date)))
      reached.insert({point.taken, waited.location, waited.zone});
  }
}

}  // namespace skewmon::internal
