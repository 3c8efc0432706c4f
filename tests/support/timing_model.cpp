#include "support/timing_model.h"

#include <algorithm>

#include "support/clock_rules.h"
#include "support/naive_model.h"
#include "support/timings.h"
#include "support/zone_moves.h"

namespace skewmon::internal {
namespace {

// The dates at which some timing of the known events has each outcome. After the automaton's clocks and the
// date, its zones have a clock for each event, which passes zero as the event happens.
class Outcomes {
 public:
  Outcomes(const Scenario& scenario, const Timings& timings, std::vector<size_t> known)
      : scenario_(&scenario), known_(std::move(known)) {
    const ClockId date = scenario.property->date_clock();
    Guard start;
    for (ClockId clock = 1; clock <= date; ++clock)
      start.insert(start.end(), {{clock, 0, Bound::at_most(0)}, {0, clock, Bound::at_most(0)}});
    for (const Constraint& c : timings.constraints(known_))
      start.push_back({date + c.right, date + c.left, c.bound});
    if (const std::optional<Zone> zone = Zone::of(clock_of(known_.size()), start))
      try_orders(timings, {scenario.property->automaton().initial, *zone}, 0);
  }

  [[nodiscard]] const std::vector<size_t>& known() const { return known_; }
  [[nodiscard]] bool is_empty() const { return stretches_.empty(); }
  [[nodiscard]] bool has(Outcome outcome, Moment moment) const {
    return std::any_of(stretches_.begin(), stretches_.end(),
                       [&](const Stretch& s) { return s.outcome == outcome && s.covers(moment); });
  }
  template <typename Predicate>
  [[nodiscard]] bool are_all(Moment moment, Predicate fits) const {
    return std::all_of(stretches_.begin(), stretches_.end(),
                       [&](const Stretch& s) { return !s.covers(moment) || fits(s.location); });
  }
  [[nodiscard]] Moment next_change(Moment moment) const {
    Moment next = Moment::never();
    for (const Stretch& stretch : stretches_) {
      for (const Moment change : {stretch.from, stretch.until})
        next = change > moment ? std::min(next, change) : next;
    }
    return next;
  }

 private:
  struct Stretch {
    Outcome outcome = Outcome::kUndecided;
    LocationId location = 0;
    Moment from;
    Moment until;  // not included

    [[nodiscard]] bool covers(Moment moment) const { return from <= moment && moment < until; }
    auto operator<=>(const Stretch&) const = default;
  };

  [[nodiscard]] ClockId clock_of(size_t event) const {
    return scenario_->property->date_clock() + 1 + static_cast<ClockId>(event);
  }

  // Bit i of `taken` stands for known_[i].
  void try_orders(const Timings& timings, const Located& point, uint32_t taken) {
    const Automaton& automaton = scenario_->property->automaton();
    std::vector<size_t> left;
    for (size_t event = 0; event < known_.size(); ++event) {
      if ((taken >> event & 1U) == 0) left.push_back(event);
    }
    const auto keep_waiting = [&](Zone& zone, Bound bound) {
      return std::all_of(left.begin(), left.end(), [&](size_t event) {
        return zone.constrain({clock_of(event), 0, bound});
      });
    };
    for (Located waited : after_waiting(automaton, point)) {
      if (!keep_waiting(waited.zone, Bound::at_most(0))) continue;
      for (const size_t event : left) {
        const auto is_ahead = [&](size_t other) {
          return timings.must_precede(known_[other], known_[event]);
        };
        Located during = waited;
        if (std::any_of(left.begin(), left.end(), is_ahead) ||
            !during.zone.constrain({0, clock_of(event), Bound::at_most(0)}))
          continue;
        for (const Located& next : after_action(automaton, during, timings.events()[known_[event]].action))
          try_orders(timings, next, taken | 1U << event);
      }
      if (!keep_waiting(waited.zone, Bound::below(0))) continue;
      const VerdictSets& sets = scenario_->property->verdict_sets(waited.location);
      note(waited, sets.inevitable, Outcome::kHolds);
      note(waited, sets.never, Outcome::kFails);
      note(waited, sets.undecided, Outcome::kUndecided);
    }
  }

  void note(const Located& point, const std::vector<Guard>& guards, Outcome outcome) {
    const ClockId date = scenario_->property->date_clock();
    for (const Guard& guard : guards) {
      Zone zone = point.zone;
      if (!zone.constrain(guard)) continue;
      const Bound lower = zone.bound(0, date);
      const Bound upper = zone.bound(date, 0);
      Stretch stretch{
          outcome, point.location,
          (lower.is_strict() ? Moment::after : Moment::at)(scenario_->origin - Duration{lower.value()}),
          Moment::never()};
      if (!upper.is_none())
        stretch.until =
            (upper.is_strict() ? Moment::at : Moment::after)(scenario_->origin + Duration{upper.value()});
      stretches_.insert(stretch);
    }
  }

  const Scenario* scenario_;
  std::vector<size_t> known_;
  std::set<Stretch> stretches_;
};

class FirstRound {
 public:
  FirstRound(const Scenario& scenario, const std::string& key)
      : scenario_(scenario),
        spec_(scenario.property->spec()),
        key_(key),
        can_rest_(spec_.per_key &&
                  !(scenario.property->times_its_start() &&
                    std::binary_search(spec_.expected_keys.begin(), spec_.expected_keys.end(), key))),
        timings_(scenario, events_of_run(scenario, key)) {}

  Modelled follow() {
    Modelled found;
    VerdictKind last = VerdictKind::kPending;
    bool holds = false;
    bool fails = false;
    for (Moment now = Moment::at(scenario_.origin);
         now <= Moment::at(scenario_.frontier()) && !is_definitive(last); now = next_after(now)) {
      learn(now);
      if (can_rest_ && last == VerdictKind::kPending && !outcomes_->is_empty() && may_rest(now)) {
        if (!must_rest(now)) return {found.verdicts, std::nullopt, now.instant()};
        rest(now);
      }
      if (outcomes_->is_empty() && can_rest_ && spans_a_silence())
        return {found.verdicts, std::nullopt, now.instant()};
      if (outcomes_->is_empty()) return {found.verdicts, now.instant()};
      holds |= outcomes_->has(Outcome::kHolds, now);
      fails |= outcomes_->has(Outcome::kFails, now);
      const VerdictKind kind = verdict_by_table(holds, fails, outcomes_->has(Outcome::kUndecided, now));
      if (kind != std::exchange(last, kind))
        found.verdicts.emplace_back(key_, name_of(kind), now.instant().ns);
    }
    return found;
  }

 private:
  [[nodiscard]] Moment known_from(size_t event) const {
    return Moment::at(timings_.opens(event) - spec_.lookahead);
  }
  [[nodiscard]] Moment quiet_from(size_t event) const {
    return Moment::after(interval_of(scenario_, timings_.events()[event]).latest + spec_.lookahead);
  }

  void learn(Moment now) {
    std::vector<size_t> known;
    for (size_t event = 0; event < timings_.events().size(); ++event) {
      if (known_from(event) <= now) known.push_back(event);
    }
    if (!outcomes_ || outcomes_->known() != known) outcomes_.emplace(scenario_, timings_, known);
  }

  [[nodiscard]] bool has_opened(size_t event, Moment now) const {
    return Moment::at(timings_.opens(event)) <= now;
  }

  [[nodiscard]] bool is_dropped(size_t event) const {
    const Property& property = *scenario_.property;
    return property.letters()[property.machine().letter(timings_.events()[event].action).value()].ignorable;
  }

  // The monitor does not wait for an event that it drops, and takes a location that has expired for the
  // initial one.
  [[nodiscard]] bool may_rest(Moment now) const {
    const Property& property = *scenario_.property;
    bool has_memory = false;
    for (size_t event = 0; event < timings_.events().size(); ++event) {
      if (!has_opened(event, now) || is_dropped(event)) continue;
      if (quiet_from(event) > now) return false;
      has_memory = true;
    }
    return has_memory && outcomes_->are_all(now, [&](LocationId at) {
      return at == property.automaton().initial || property.memory().expires(at);
    });
  }

  // The monitor keeps a key for an event that is open by its host's skew, though not yet by its own.
  [[nodiscard]] bool must_rest(Moment now) const {
    for (size_t index = 0; index < timings_.events().size(); ++index) {
      const Stamped& event = timings_.events()[index];
      if (Moment::at(event.stamp - scenario_.host_of(event).skew) <= now && quiet_from(index) > now)
        return false;
    }
    return outcomes_->are_all(now,
                              [&](LocationId at) { return at == scenario_.property->automaton().initial; });
  }

  // The monitor does not tie an event to those before a rest that it sees coming.
  [[nodiscard]] bool spans_a_silence() const {
    const std::vector<size_t>& known = outcomes_->known();
    const auto is_after_silence = [&](size_t event) {
      const Moment opens = Moment::at(timings_.opens(event));
      const auto is_over = [&](size_t other) { return quiet_from(other) < opens; };
      const auto is_over_or_later = [&](size_t other) {
        return is_over(other) || timings_.opens(other) >= opens.instant() || is_dropped(other);
      };
      return std::any_of(known.begin(), known.end(), is_over) &&
             std::all_of(known.begin(), known.end(), is_over_or_later);
    };
    return std::any_of(known.begin(), known.end(), is_after_silence);
  }

  void rest(Moment now) {
    std::vector<Stamped> to_come;
    for (size_t event = 0; event < timings_.events().size(); ++event) {
      if (!has_opened(event, now)) to_come.push_back(timings_.events()[event]);
    }
    timings_ = Timings(scenario_, to_come);
    outcomes_.reset();
    learn(now);
  }

  [[nodiscard]] Moment next_after(Moment now) const {
    Moment next = outcomes_->next_change(now);
    for (size_t event = 0; event < timings_.events().size(); ++event) {
      for (const Moment change : {known_from(event), quiet_from(event)})
        next = change > now ? std::min(next, change) : next;
    }
    return next;
  }

  const Scenario& scenario_;
  const PropertySpec& spec_;
  std::string key_;
  bool can_rest_;
  Timings timings_;  // of the events since the key was last at rest
  std::optional<Outcomes> outcomes_;
};

}  // namespace

Modelled model_first_round(const Scenario& scenario, const std::string& key) {
  return FirstRound(scenario, key).follow();
}

std::vector<Brief> comparable(const std::vector<Verdict>& verdicts, const std::string& key,
                              const Modelled& modelled) {
  const Instant stopped = modelled.contradicted.value_or(modelled.unclear.value_or(kLastInstant));
  std::vector<Brief> briefs = briefly(verdicts);
  std::erase_if(briefs, [&](const Brief& verdict) {
    return std::get<0>(verdict) != key || std::get<2>(verdict) >= stopped.ns;
  });
  return briefs;
}

}  // namespace skewmon::internal
