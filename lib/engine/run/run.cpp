#include "engine/run/run.h"

#include <algorithm>

#include "base/invariant.h"
#include "engine/explain/contradiction.h"

namespace skewmon::internal {
namespace {

// In units of a Budget. A verdict's includes its way into the journal.
constexpr uint64_t kCostOfPiece = 16;
constexpr uint64_t kCostOfVerdict = 600;
constexpr uint64_t kCostOfLearning = 100;
constexpr uint64_t kCostOfContradiction = 20'000;

// The first ten, and then the hundredth, the thousandth and so on.
bool is_worth_telling(uint64_t number) {
  if (number <= 10) return true;
  while (number % 10 == 0) number /= 10;
  return number == 1;
}

void add_verdict(const Finding& finding, std::optional<Explanation> explanation, const Run::Parts& parts,
                 RunContext& context) {
  context.budget.spend(kCostOfVerdict);
  context.verdicts.push_back({.kind = finding.kind,
                              .at = finding.moment.instant(),
                              .since = finding.since,
                              .approximate = finding.approximate,
                              .explanation = std::move(explanation)});
  if (parts.foresight) parts.clocks.mark(context.verdicts.back(), *context.property);
}

}  // namespace

void Run::begin(Instant date, Beginning beginning, bool is_permanent, const RunContext& context) {
  reset(date);
  parts_.is_permanent = is_permanent;
  if (!is_permanent && beginning == Beginning::kClean && parts_.estimate.can_be_plain(context.max_states))
    return parts_.foresight ? parts_.estimate.start_proven() : parts_.estimate.start_plain();
  start_zones(date);
  if (beginning == Beginning::kClean) return;
  parts_.estimate.suspend();
  parts_.rounds.put_off(Moment::at(date));
}

inline void Run::reset(Instant date) {
  parts_.rounds.begin(date);
  if (!has_zones()) return;
  parts_.imprecision = {};
  parts_.pairing.clear();
  parts_.deferred.clear();
  parts_.clocks = {};
  if (parts_.foresight) parts_.foresight->clear();
}

void Run::start_zones(Instant date) {
  parts_.estimate.start(date);
  parts_.history.restart(date);
  parts_.clocks.known_from = date;
}

bool Run::become_plain(const Event& event, const RunContext& context) {
  Estimate& estimate = parts_.estimate;
  const Moment now = Moment::at(event.earliest);
  if (!estimate.can_be_plain(context.max_states) || estimate.set().window().closes() >= now ||
      !parts_.rounds.is_pending() || is_suspended() || !parts_.deferred.empty() || !parts_.pairing.is_empty())
    return false;
  estimate.move_to(now);
  if (!estimate.is_fresh() || !estimate.become_plain(event)) return false;
  parts_.rounds.begin(event.earliest);
  parts_.imprecision = {};
  parts_.pairing.clear();
  return true;
}

void Run::leave_plain(Instant now, const RunContext& context) {
  absl::InlinedVector<Event, 4> episode;
  for (const PlainEstimate::Step& step : parts_.estimate.episode()) episode.push_back(step.event());
  const Moment known = known_;
  replay_with_zones(episode, episode.empty() ? now : episode.front().earliest, context);
  known_ = known;
}

void Run::replay_with_zones(std::span<const Event> episode, Instant start, const RunContext& context) {
  reset(start);
  start_zones(start);
  RunContext aside{context.property, std::max(context.max_states, PlainEstimate::kLeastMaxStates),
                   [&](Instant date) { return context.largest_skew(date); }};
  for (const Event& event : episode) {
    if (!advance(Moment::before(event.earliest), aside) || !offer_to_zones(event, false, aside) ||
        !aside.verdicts.empty())
      throw std::logic_error("a plain episode gave a verdict");
  }
}

void Run::replay(std::span<const Event> episode, bool is_permanent, const RunContext& context) {
  if (episode.empty()) throw DamagedState();
  reset(episode.front().earliest);
  parts_.is_permanent = is_permanent;
  Estimate& estimate = parts_.estimate;
  if (estimate.can_be_plain(PlainEstimate::kLeastMaxStates)) {
    estimate.start_plain();
    if (std::all_of(episode.begin(), episode.end(),
                    [&](const Event& e) { return estimate.admit_plainly(e); }))
      return;
  }
  replay_with_zones(episode, episode.front().earliest, context);
}

void Run::replay(std::span<const Arrival> episode, bool is_permanent, Moment proof_due, Moment rest) {
  if (episode.empty()) throw DamagedState();
  reset(episode.front().due);
  parts_.is_permanent = is_permanent;
  if (is_permanent || episode.size() > kLongestProvenEpisode ||
      !parts_.estimate.can_be_plain(PlainEstimate::kLeastMaxStates))
    return foresee_anew({episode.begin(), episode.end()});
  parts_.estimate.start_proven();
  parts_.estimate.proven().restore(episode, proof_due, rest);
}

// The foresight takes the arrivals at their own dates again, and until now that gives no verdict.
void Run::foresee_anew(std::vector<Arrival> episode) {
  reset(episode.front().due);
  start_zones(episode.front().due);
  for (Arrival& arrival : episode) parts_.foresight->offer(std::move(arrival));
}

bool Run::offer(const Arrival& arrival, RunContext& context) {
  if (is_finished()) return true;
  if (!has_zones()) {
    ProvenEstimate& proven = parts_.estimate.proven();
    if (proven.admit(arrival)) return true;
    foresee_anew({proven.arrivals().begin(), proven.arrivals().end()});
  }
  parts_.foresight->offer(arrival);
  known_ = Moment::before(arrival.due - property_->spec().lookahead);
  return resume(context);
}

bool Run::offer_to_zones(const Event& event, bool is_alone, RunContext& context) {
  SKEWMON_INVARIANT(ready_.empty() && !explainer_);
  const Moment now = Moment::at(event.earliest);
  if (is_plain()) {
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
  const bool defers = property_->letters()[event.letter].commutes && parts_.rounds.is_pending() &&
                      !is_suspended() && parts_.estimate.set().window().closes() < now;
  if (!parts_.deferred.empty()) admit_deferred(now, !defers);
  if (defers) {
    parts_.deferred.push_back(event);
    return true;
  }
  known_ = Moment::always();
  if (ready_.empty() && !is_suspended()) {
    admit(event, is_alone);
  } else {
    ready_.push_back(event);
  }
  return resume(context);
}

// Admits the deferred events that are over before `now`, and with `all`, makes the others ready.
void Run::admit_deferred(Moment now, bool all) {
  std::deque<Event>& deferred = parts_.deferred;
  // After an edit of the file, one that commuted may no longer.
  const auto is_unseen = [&](const Event& event) {
    return Moment::at(event.latest) < now && property_->letters()[event.letter].commutes;
  };
  for (; !deferred.empty() && is_unseen(deferred.front()); deferred.pop_front()) {
    prepare_for(deferred.front());
    parts_.estimate.admit_unseen(deferred.front());
  }
  for (; !deferred.empty() && all; deferred.pop_front()) ready_.push_back(deferred.front());
}

bool Run::advance(Moment until, RunContext& context) {
  known_ = until;
  is_pairing_ = !parts_.foresight && parts_.pairing.held() > 0;
  return resume(context);
}

bool Run::resume(RunContext& context) {
  while (parts_.estimate.finish(context.budget, context.max_states)) {
    if (parts_.estimate.form() == Estimate::Form::kApproximate) {
      parts_.imprecision = Imprecision::total(*property_);
      if (property_->has_drift()) parts_.clocks.note_loss(parts_.estimate.end().instant());
    }
    if (sharpening_ && !sharpening_->finish(context.budget)) break;
    if (explainer_) {
      if (!explainer_->finish(context.budget)) break;
      add_verdict(explainer_->finding(), explainer_->take_explanation(), parts_, context);
      explainer_.reset();
    }
    if (!proceed(context)) return true;
    context.budget.spend(kCostOfPiece + parts_.pairing.held());
    if (context.budget.is_spent()) break;
  }
  return false;
}

bool Run::proceed(RunContext& context) {
  Pairing& pairing = parts_.pairing;
  if (std::exchange(round_is_new_, false)) parts_.history.restart(parts_.estimate);
  if (parts_.foresight && has_zones()) return proceed_sharply(context);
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
  if (const Moment next = next_change(); next <= until) {
    judge(next, context);
    return true;
  }
  if (ready_.empty()) return false;
  if (try_to_admit(ready_[admitted_], context) && ++admitted_ == ready_.size()) {
    ready_.clear();
    admitted_ = 0;
  }
  return true;
}

bool Run::proceed_sharply(RunContext& context) {
  using Errand = Foresight::Errand;
  Foresight& foresight = *parts_.foresight;
  if (is_finished()) {
    parts_.pairing.clear();
    foresight.clear();
    return false;
  }
  if (sharpening_) {
    judge(parts_.estimate.now(), context);
    return true;
  }
  if (foresight.sort_next(known_, context.free_effects)) return true;
  const std::optional<Foresight::Step> step = foresight.next_step();
  const Moment before = step ? Moment::before(step->date) : Moment::never();
  if (const Moment next = next_change(); next <= std::min(known_, before)) {
    judge(next, context);
    return true;
  }
  if (!step || step->errand == Errand::kWait || before > known_) return false;
  if (step->errand == Errand::kReturn) {
    take_returning(step->date + property_->spec().lookahead);
  } else if (step->errand == Errand::kLearn) {
    learn(step->date, context);
  } else if (try_to_admit(foresight.upcoming().front(), context)) {
    foresight.drop_admitted();
  }
  return true;
}

// The key is at rest when the arrival is due if its run has expired or been decided by then. But the arrival
// can still sharpen that decision, and the round after it forgets the clocks in any case.
void Run::take_returning(Instant due) {
  parts_.estimate.refresh_outlook();
  const bool has_expired = rest_moment() < Moment::at(due);
  if (has_expired || (!parts_.is_permanent && parts_.estimate.outlook().undecided_end < Moment::at(due)))
    parts_.pairing.clear();
  parts_.foresight->take_returning(has_expired);
}

void Run::learn(Instant date, RunContext& context) {
  context.budget.spend(kCostOfLearning);
  const ClockKnowledge::Lesson lesson = parts_.foresight->learn_next();
  const std::deque<Event>& upcoming = parts_.foresight->upcoming();
  if (!is_suspended() && parts_.foresight->has_ties() && !parts_.rounds.is_pending())
    parts_.clocks.sharpen_by(Moment::at(date));
  if (lesson.is_lossy) parts_.clocks.note_loss(upcoming.back().latest);
  if (!lesson.contradicts) return;
  parts_.clocks.note_loosening(upcoming.back().latest);
  if (!is_worth_telling(++context.contradiction_count)) return;
  std::vector<const Event*> known;
  for (const Event& event : parts_.history.events()) known.push_back(&event);
  for (const Event& event : upcoming) known.push_back(&event);
  known.back() = &*lesson.contradicts;
  context.contradictions.push_back(prove_contradiction(*property_, std::move(known), context.not_before));
  context.contradictions.back().number = context.contradiction_count;
  context.budget.spend(kCostOfContradiction);
}

bool Run::try_to_admit(const Event& event, const RunContext& context) {
  if (is_finished()) return true;
  if (const Moment now = Moment::at(event.earliest); is_suspended() && now >= parts_.rounds.current().start) {
    parts_.rounds.start(now);
    restart_estimate(context);
    return false;
  }
  admit(event, false);
  return true;
}

void Run::admit(const Event& event, bool is_alone) {
  if (!is_suspended()) prepare_for(event);
  parts_.estimate.admit(event, is_alone && parts_.rounds.is_pending());
}

void Run::prepare_for(const Event& event) {
  Estimate& estimate = parts_.estimate;
  estimate.move_to(Moment::at(event.earliest));
  if (parts_.rounds.is_pending() && estimate.is_fresh()) {
    // The events that told of the clocks still explain what follows.
    if (!estimate.set().has_hidden_clocks()) {
      parts_.history.restart(event.earliest);
    } else if (parts_.imprecision.marks(Moment::always())) {
      parts_.history.restart(estimate);
    }
    parts_.rounds.note_fresh(event.earliest);
    parts_.imprecision = {};
  }
  if (const Reading* reading = event.reading.get();
      reading != nullptr && reading->evicted_range &&
      estimate.set().knows_of(reading->retires.back(), *reading->evicted_range))
    parts_.clocks.note_loss(event.earliest);
  // What the history has of an approximation explains nothing.
  if (parts_.rounds.is_pending() && estimate.form() == Estimate::Form::kExact &&
      parts_.imprecision.note_event(property_->letters()[event.letter].overwrites, event.latest))
    parts_.history.restart(estimate);
  parts_.history.record(event, estimate);
  parts_.rounds.note_event();
}

void Run::judge(Moment moment, RunContext& context) {
  Estimate& estimate = parts_.estimate;
  if (is_suspended()) {
    parts_.rounds.start(moment);
    return restart_estimate(context);
  }
  if (is_plain()) return leave_plain(moment.instant(), context);
  if (!has_zones()) {
    ProvenEstimate& proven = estimate.proven();
    if (!proven.prove(moment)) foresee_anew({proven.arrivals().begin(), proven.arrivals().end()});
    return;
  }
  if (!estimate.outlook().is_current) {
    context.budget.spend(estimate.state_count());
    return estimate.refresh_outlook();
  }
  if (!parts_.deferred.empty()) return admit_deferred(moment, true);
  if (parts_.foresight) {
    moment = std::max(moment, parts_.clocks.sharpened);
    if (!sharpen(moment)) return;
  }

  const auto largest_skew = [&] { return context.largest_skew(moment.instant()); };
  const auto next_closing = [&] {
    return estimate.set().window().next_closing(Moment::after(moment.instant()));
  };
  const bool ends_approximation = moment == estimate.end();
  const Rounds::Ruling ruling =
      parts_.rounds.judge(moment, estimate.outlook(), {largest_skew, next_closing, !ends_approximation});
  if (ruling.finding) report(*ruling.finding, context);
  if (ruling.sequel != Rounds::Sequel::kNothing) parts_.clocks.sharpen_at = Moment::never();
  switch (ruling.sequel) {
    case Rounds::Sequel::kCarryOn:
      round_is_new_ = estimate.carry_on(moment);
      return;
    case Rounds::Sequel::kRestart:
      return restart_estimate(context);
    case Rounds::Sequel::kSuspend:
      return estimate.suspend();
    case Rounds::Sequel::kNothing:
      if (!ruling.finding) estimate.leave_approximation();
  }
}

bool Run::sharpen(Moment moment) {
  Estimate& estimate = parts_.estimate;
  ClockStanding& clocks = parts_.clocks;
  const Round& round = parts_.rounds.current();
  clocks.sharpen_at = Moment::never();
  clocks.sharpened = moment;
  if (const std::unique_ptr<Sharpening> done = std::move(sharpening_)) {
    clocks.sharpen_at = done->undecided_until();
  } else if (estimate.form() == Estimate::Form::kExact && parts_.foresight->has_ties()) {
    estimate.move_to(std::max(moment, estimate.now()));
    const Sharpening::Question question{round.some_hold, round.failure.has_value(), round.due <= moment};
    sharpening_ = std::make_unique<Sharpening>(estimate.sharpening(parts_.foresight->upcoming(), question));
    return false;
  }
  return std::min(parts_.rounds.next_change(estimate.outlook()), estimate.end()) <= moment;
}

void Run::restart_estimate(const RunContext& context) {
  const Moment from = parts_.rounds.current().start;
  parts_.clocks.known_from = from.instant();
  parts_.estimate.restart(from, context.max_states);
  round_is_new_ = parts_.estimate.set().window().lane_count() > 0;
  if (!round_is_new_) parts_.history.restart(from.instant());
}

void Run::report(Finding finding, RunContext& context) {
  finding.approximate = parts_.imprecision.marks(finding.moment);
  // Which timings are left after a verdict may depend on what was added.
  parts_.imprecision = finding.approximate ? Imprecision::total(*property_) : Imprecision{};
  if (finding.kind == VerdictKind::kTrue || finding.kind == VerdictKind::kPossiblyTrue)
    return add_verdict(finding, std::nullopt, parts_, context);
  explainer_ = std::make_unique<Explainer>(
      *context.property, parts_.history, parts_.foresight ? &parts_.foresight->upcoming() : nullptr, finding);
}

void Run::pack(std::string& bytes) {
  SKEWMON_INVARIANT(ready_.empty() && !explainer_);
  ByteWriter out(bytes);
  out.flag(parts_.is_permanent);
  parts_.estimate.pack(out);
  if (!has_zones()) return;
  const Instant reference = parts_.estimate.set().axis().base;
  parts_.rounds.pack(out, reference);
  parts_.imprecision.pack(out, Moment::at(reference));
  parts_.history.pack(out, *property_, reference);
  if (has_causes()) parts_.pairing.pack(out, reference);
  pack_events(out, parts_.deferred, *property_, reference);
  if (!parts_.foresight) return;
  parts_.foresight->pack(out, reference);
  parts_.clocks.pack(out, reference);
}

void Run::unpack(std::string_view bytes) {
  if (has_zones()) reset({});
  ByteReader in(bytes);
  parts_.is_permanent = in.flag();
  parts_.estimate.unpack(in);
  if (is_plain()) return parts_.rounds.begin(parts_.estimate.episode().front().earliest);
  if (!has_zones()) return parts_.rounds.begin(parts_.estimate.proven().arrivals().front().due);
  const Instant reference = parts_.estimate.set().axis().base;
  parts_.rounds.unpack(in, reference);
  parts_.imprecision = Imprecision::unpack(in, Moment::at(reference));
  parts_.history.unpack(in, *property_, reference);
  if (has_causes()) parts_.pairing.unpack(in, reference);
  unpack_events(in, parts_.deferred, *property_, reference);
  if (!parts_.foresight) return;
  parts_.foresight->unpack(in, reference);
  parts_.clocks = ClockStanding::unpack(in, reference);
}

}  // namespace skewmon::internal
