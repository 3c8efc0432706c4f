#include "engine/run/sharp_course.h"

#include <algorithm>

#include "engine/explain/contradiction.h"

namespace skewmon::internal {
namespace {

// In units of a Budget.
constexpr uint64_t kCostOfLearning = 100;
constexpr uint64_t kCostOfContradiction = 20'000;

// The first ten, and then the hundredth, the thousandth and so on.
bool is_worth_telling(uint64_t number) {
  if (number <= 10) return true;
  while (number % 10 == 0) number /= 10;
  return number == 1;
}

}  // namespace

void SharpCourse::replay(std::span<const Arrival> episode, Moment proof_due, Moment rest) {
  if (episode.empty()) throw DamagedState();
  if (parts_.is_permanent || episode.size() > kLongestProvenEpisode ||
      !parts_.estimate.can_be_plain(PlainEstimate::kLeastMaxStates))
    return foresee_anew(episode);
  parts_.reset(episode.front().due);
  parts_.estimate.start_proven();
  parts_.estimate.proven().restore(episode, proof_due, rest);
}

// The foresight takes the arrivals at their own dates again, and until now that gives no verdict.
void SharpCourse::foresee_anew(std::span<const Arrival> episode) {
  parts_.reset(episode.front().due);
  for (const Arrival& arrival : episode) parts_.foresight->offer(arrival);
  parts_.start_zones(episode.front().due);
}

bool SharpCourse::offer(const Arrival& arrival, RunContext& context) {
  if (parts_.is_finished()) return true;
  if (!parts_.has_zones()) {
    if (parts_.estimate.proven().admit(arrival)) return true;
    foresee_anew(parts_.estimate.proven().arrivals());
  }
  parts_.foresight->offer(arrival);
  return advance(Moment::before(arrival.due - lookahead()), context);
}

bool SharpCourse::advance(Moment until, RunContext& context) {
  known_ = until;
  return resume(context);
}

bool SharpCourse::resume(RunContext& context) {
  return arbiter_.work(context, [&] { return parts_.has_zones() ? proceed(context) : prove(); });
}

bool SharpCourse::prove() {
  ProvenEstimate& proven = parts_.estimate.proven();
  const Moment due = proven.outlook().entries.never;
  if (due > known_) return false;
  if (!proven.prove(due)) foresee_anew(proven.arrivals());
  return true;
}

bool SharpCourse::proceed(RunContext& context) {
  using Errand = Foresight::Errand;
  Foresight& foresight = *parts_.foresight;
  if (parts_.is_finished()) {
    parts_.pairing.clear();
    foresight.clear();
    return false;
  }
  if (foresight.sort_next(known_, context.free_effects)) return true;
  const std::optional<Foresight::Step> step = foresight.next_step();
  const Moment before = step ? Moment::before(step->date) : Moment::never();
  if (const Moment next = parts_.next_change(); next <= std::min(known_, before)) {
    arbiter_.rule(next, context);
    return true;
  }
  if (!step || step->errand == Errand::kWait || before > known_) return false;
  if (step->errand == Errand::kReturn) {
    take_returning(step->date + lookahead());
  } else if (step->errand == Errand::kLearn) {
    learn(step->date, context);
  } else if (arbiter_.try_to_admit(foresight.upcoming().front(), context)) {
    foresight.drop_admitted();
  }
  return true;
}

// The key is at rest when the arrival is due if its run has expired or been decided by then. But the arrival
// can still sharpen that decision, and the round after it forgets the clocks in any case.
void SharpCourse::take_returning(Instant due) {
  parts_.estimate.refresh_outlook();
  const bool has_expired = parts_.rest_moment() < Moment::at(due);
  if (has_expired || (!parts_.is_permanent && parts_.estimate.outlook().undecided_end < Moment::at(due)))
    parts_.pairing.clear();
  parts_.foresight->take_returning(has_expired);
}

void SharpCourse::learn(Instant date, RunContext& context) {
  context.budget.spend(kCostOfLearning);
  const ClockKnowledge::Lesson lesson = parts_.foresight->learn_next(context.skew_during);
  const std::deque<Event>& upcoming = parts_.foresight->upcoming();
  if (!parts_.is_suspended() && parts_.foresight->has_ties() && !parts_.rounds.is_pending())
    parts_.clocks.sharpen_by(Moment::at(date));
  if (lesson.is_lossy) parts_.clocks.note_loss(upcoming.back().latest);
  if (!lesson.contradicts) return;
  parts_.clocks.note_loosening(upcoming.back().latest);
  if (!is_worth_telling(++context.contradiction_count)) return;
  // The events that were open as the history began are not in it.
  Estimate start(*parts_.property);
  const Window& open = start.set().window();
  std::vector<const Event*> known;
  if (parts_.history.unpack_start(start)) known = open.remaining(open.first_cut());
  for (const Event* event : parts_.known_events()) known.push_back(event);
  known.back() = &*lesson.contradicts;
  context.contradictions.push_back(
      prove_contradiction(*parts_.property, std::move(known), context.not_before));
  context.contradictions.back().number = context.contradiction_count;
  context.budget.spend(kCostOfContradiction);
}

}  // namespace skewmon::internal
