#include "engine/run/basic_course.h"

#include <algorithm>

#include "base/invariant.h"

namespace skewmon::internal {

bool BasicCourse::become_plain(const Event& event, const RunContext& context) {
  Estimate& estimate = parts_.estimate;
  const Moment now = Moment::at(event.earliest);
  if (!estimate.can_be_plain(context.max_states) || estimate.set().window().closes() >= now ||
      !parts_.rounds.is_pending() || parts_.is_suspended() || !parts_.deferred.empty() ||
      !parts_.pairing.is_empty())
    return false;
  estimate.move_to(now);
  if (!estimate.is_fresh() || !estimate.become_plain(event)) return false;
  parts_.rounds.begin(event.earliest);
  parts_.imprecision = {};
  parts_.pairing.clear();
  return true;
}

void BasicCourse::leave_plain(Instant now, const RunContext& context) {
  absl::InlinedVector<Event, 4> episode;
  for (const PlainEstimate::Step& step : parts_.estimate.episode()) episode.push_back(step.event());
  const Moment known = known_;
  replay_with_zones(episode, episode.empty() ? now : episode.front().earliest, context);
  known_ = known;
}

void BasicCourse::replay_with_zones(std::span<const Event> episode, Instant start,
                                    const RunContext& context) {
  parts_.reset(start);
  parts_.start_zones(start);
  RunContext aside{context.property, std::max(context.max_states, PlainEstimate::kLeastMaxStates),
                   [&](Instant date) { return context.largest_skew(date); }};
  for (const Event& event : episode) {
    if (!advance(Moment::before(event.earliest), aside) || !offer_to_zones(event, false, aside) ||
        !aside.verdicts.empty())
      throw std::logic_error("a plain episode gave a verdict");
  }
}

void BasicCourse::replay(std::span<const Event> episode, const RunContext& context) {
  if (episode.empty()) throw DamagedState();
  parts_.reset(episode.front().earliest);
  Estimate& estimate = parts_.estimate;
  if (estimate.can_be_plain(PlainEstimate::kLeastMaxStates)) {
    estimate.start_plain();
    if (std::all_of(episode.begin(), episode.end(),
                    [&](const Event& e) { return estimate.admit_plainly(e); }))
      return;
  }
  replay_with_zones(episode, episode.front().earliest, context);
}

bool BasicCourse::offer_to_zones(const Event& event, bool is_alone, RunContext& context) {
  SKEWMON_INVARIANT(ready_.empty());
  const Moment now = Moment::at(event.earliest);
  if (parts_.is_plain()) {
    leave_plain(event.earliest, context);
    // The plain estimate has shown that nothing is decided yet, so this is quick.
    const Budget budget = std::exchange(context.budget, Budget::unlimited());
    std::ignore = advance(Moment::before(event.earliest), context);
    context.budget = budget;
  }
  if (has_causes()) {
    parts_.pairing.offer(event);
    known_ = Moment::before(event.earliest);
    is_pairing_ = true;
    return resume(context);
  }
  const bool defers = parts_.property->letters()[event.letter].commutes && parts_.rounds.is_pending() &&
                      !parts_.is_suspended() && parts_.estimate.set().window().closes() < now;
  if (!parts_.deferred.empty()) admit_deferred(now, !defers);
  if (defers) {
    parts_.deferred.push_back(event);
    return true;
  }
  known_ = Moment::always();
  if (ready_.empty() && !parts_.is_suspended()) {
    arbiter_.admit(event, is_alone);
  } else {
    ready_.push_back(event);
  }
  return resume(context);
}

// Admits the deferred events that are over before `now`, and with `all`, makes the others ready.
void BasicCourse::admit_deferred(Moment now, bool all) {
  std::deque<Event>& deferred = parts_.deferred;
  // After an edit of the file, one that commuted may no longer.
  const auto is_unseen = [&](const Event& event) {
    return Moment::at(event.latest) < now && parts_.property->letters()[event.letter].commutes;
  };
  for (; !deferred.empty() && is_unseen(deferred.front()); deferred.pop_front())
    arbiter_.admit_unseen(deferred.front());
  for (; !deferred.empty() && all; deferred.pop_front()) ready_.push_back(deferred.front());
}

bool BasicCourse::advance(Moment until, RunContext& context) {
  known_ = until;
  is_pairing_ = parts_.pairing.held() > 0;
  return resume(context);
}

bool BasicCourse::resume(RunContext& context) {
  return arbiter_.work(context, [&] { return proceed(context); });
}

bool BasicCourse::proceed(RunContext& context) {
  Pairing& pairing = parts_.pairing;
  if (is_pairing_) {
    is_pairing_ = pairing.resolve_next(known_, context.free_effects);
    if (is_pairing_) return true;
  }
  if (ready_.empty() && pairing.held() > 0) {
    if (std::optional<Event> event = pairing.release()) ready_.push_back(std::move(*event));
  }
  Moment until = pairing.held() > 0 ? std::min(known_, Moment::before(pairing.horizon())) : known_;
  // Only an event that was held can be behind with its judging.
  if (!ready_.empty()) until = has_causes() ? Moment::before(ready_[admitted_].earliest) : Moment::always();
  if (const Moment next = parts_.next_change(); next <= until) {
    rule(next, context);
    return true;
  }
  if (ready_.empty()) return false;
  if (arbiter_.try_to_admit(ready_[admitted_], context) && ++admitted_ == ready_.size()) {
    ready_.clear();
    admitted_ = 0;
  }
  return true;
}

void BasicCourse::rule(Moment moment, RunContext& context) {
  if (parts_.is_plain()) return leave_plain(moment.instant(), context);
  if (!parts_.deferred.empty() && parts_.estimate.outlook().is_current) return admit_deferred(moment, true);
  arbiter_.rule(moment, context);
}

}  // namespace skewmon::internal
