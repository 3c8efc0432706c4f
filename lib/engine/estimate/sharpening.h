// States know only the events that they have taken. With drift, those that are known and still to come rule
// some of their configurations out, so an outlook may promise entries too early and an end too late. This
// holds it against those events at one moment, when a ruling depends on it. More events only rule out more,
// so what it puts off stays put off.
#pragma once

#include <deque>
#include <map>

#include "base/budget.h"
#include "engine/estimate/remainder.h"
#include "engine/estimate/state_set.h"

namespace skewmon::internal {

class Sharpening {
 public:
  struct Question {
    bool some_hold = false;  // already, as is the next, so its entries do not matter
    bool some_fail = false;
    bool closes_round = false;  // the states then lose what the known events rule out
  };

  // For the set's present moment. The set must be exact, and nothing here may change meanwhile. `past` are
  // the last events that it has admitted.
  Sharpening(StateSet& set, std::span<const Event> past, const std::deque<Event>& upcoming, Question question)
      : set_(set), past_(past), upcoming_(upcoming), question_(question), next_(set.states().size()) {}

  // False when the budget ran out first. After true, the set's outlook is exact for its present moment.
  [[nodiscard]] bool finish(Budget& budget);

  // Some configuration is undecided before this moment. Never, while none is decided.
  [[nodiscard]] Moment undecided_until() const { return is_in_doubt() ? undecided_until_ : Moment::never(); }
  // With `closes_round`: as covers_all_clocks(), for every cut.
  [[nodiscard]] bool spares_the_clocks() const { return spares_the_clocks_; }

 private:
  // These return false when the budget ran out first.
  [[nodiscard]] bool answer(Budget& budget);
  [[nodiscard]] bool close_round(Budget& budget);

  [[nodiscard]] bool is_answered() const { return undecided_until_ > set_.now() || !is_in_doubt(); }
  [[nodiscard]] bool is_in_doubt() const { return question_.some_hold || question_.some_fail; }
  [[nodiscard]] bool is_due(const Entries& entries) const;
  void sharpen_entries(State& state);
  Entries entries_of(const State& state);
  void note_entries(Entries& entries, Zone zone, const Cut& cut, const HiddenClocks& hidden,
                    LocationId location, Failure failure);
  void look_for_survivor(const State& state);
  void narrow(State& state);
  [[nodiscard]] std::vector<const Event*> to_come(const Cut& cut) const;
  const std::optional<Guard>& condition(const Cut& cut, const HiddenClocks& hidden);

  StateSet& set_;
  std::span<const Event> past_;
  const std::deque<Event>& upcoming_;
  Question question_;
  size_t next_;  // states go by from the newest, twice
  bool has_entries_ = false;
  std::optional<Failure> failure_;
  Moment undecided_until_ = Moment::always();
  size_t narrowed_ = 0;   // states, so far
  uint64_t covered_ = 0;  // cuts, so far
  bool spares_the_clocks_ = false;
  size_t depth_ = SIZE_MAX;  // so many of the events to come count
  std::map<std::tuple<size_t, Cut, std::vector<HiddenClocks::Anchor>>, std::optional<Guard>> conditions_;
  uint64_t work_ = 0;
};

}  // namespace skewmon::internal
