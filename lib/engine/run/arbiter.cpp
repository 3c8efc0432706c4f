#include "engine/run/arbiter.h"

#include <algorithm>

#include "engine/explain/pairing_doubt.h"

namespace skewmon::internal {
namespace {

// In units of a Budget, with its way into the journal.
constexpr uint64_t kCostOfVerdict = 600;

void add_verdict(const Finding& finding, std::optional<Explanation> explanation, RunContext& context) {
  context.budget.spend(kCostOfVerdict);
  context.verdicts.push_back({.kind = finding.kind,
                              .at = finding.moment.instant(),
                              .since = finding.since,
                              .approximate = finding.approximate,
                              .explanation = std::move(explanation),
                              .clocks = finding.clocks});
}

}  // namespace

bool Arbiter::finish(RunContext& context) {
  if (!parts_.estimate.finish(context.budget, context.max_states)) return false;
  if (parts_.estimate.form() == Estimate::Form::kApproximate) {
    parts_.imprecision = Imprecision::total(*parts_.property);
    if (parts_.property->has_drift()) parts_.clocks.note_loss(parts_.estimate.end().instant());
  }
  if (sharpening_ && !sharpening_->finish(context.budget)) return false;
  if (explainer_) {
    if (!explainer_->finish(context.budget)) return false;
    add_verdict(explainer_->finding(), explainer_->take_explanation(), context);
    explainer_.reset();
  }
  if (std::exchange(round_is_new_, false)) parts_.history.restart(parts_.estimate);
  return true;
}

bool Arbiter::try_to_admit(const Event& event, const RunContext& context) {
  if (parts_.is_finished()) return true;
  if (const Moment now = Moment::at(event.earliest);
      parts_.is_suspended() && now >= parts_.rounds.current().start) {
    parts_.rounds.start(now);
    restart_estimate(context);
    return false;
  }
  admit(event, false);
  return true;
}

void Arbiter::admit(const Event& event, bool is_alone) {
  if (!parts_.is_suspended()) prepare_for(event);
  parts_.estimate.admit(event, is_alone && parts_.rounds.is_pending());
}

void Arbiter::admit_unseen(const Event& event) {
  prepare_for(event);
  parts_.estimate.admit_unseen(event);
}

void Arbiter::prepare_for(const Event& event) {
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
      parts_.imprecision.note_event(parts_.property->letters()[event.letter].overwrites, event.latest))
    parts_.history.restart(estimate);
  parts_.history.record(event, estimate);
  parts_.rounds.note_event();
}

void Arbiter::rule(Moment moment, RunContext& context) {
  Estimate& estimate = parts_.estimate;
  if (parts_.is_suspended()) {
    parts_.rounds.start(moment);
    return restart_estimate(context);
  }
  if (!estimate.outlook().is_current) {
    context.budget.spend(estimate.state_count());
    return estimate.refresh_outlook();
  }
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
      round_is_new_ = estimate.carry_on(moment, clocks_outlast_round_);
      if (round_is_new_) parts_.foresight->forget_before(estimate.set().window());
      return;
    case Rounds::Sequel::kRestart:
      return restart_estimate(context);
    case Rounds::Sequel::kSuspend:
      return estimate.suspend();
    case Rounds::Sequel::kNothing:
      if (!ruling.finding) estimate.leave_approximation();
  }
}

bool Arbiter::sharpen(Moment moment) {
  Estimate& estimate = parts_.estimate;
  ClockStanding& clocks = parts_.clocks;
  const Round& round = parts_.rounds.current();
  clocks.sharpen_at = Moment::never();
  clocks.sharpened = moment;
  clocks_outlast_round_ = false;
  if (const std::unique_ptr<Sharpening> done = std::move(sharpening_)) {
    clocks.sharpen_at = done->undecided_until();
    clocks_outlast_round_ = done->spares_the_clocks();
  } else if (estimate.form() == Estimate::Form::kExact && parts_.foresight->has_ties()) {
    estimate.move_to(std::max(moment, estimate.now()));
    const Sharpening::Question question{round.some_hold, round.failure.has_value(), round.due <= moment};
    sharpening_ = std::make_unique<Sharpening>(
        estimate.sharpening(parts_.history.events(), parts_.foresight->upcoming(), question));
    return false;
  }
  return std::min(parts_.rounds.next_change(estimate.outlook()), estimate.end()) <= moment;
}

void Arbiter::restart_estimate(const RunContext& context) {
  const Moment from = parts_.rounds.current().start;
  parts_.clocks.known_from = from.instant();
  parts_.estimate.restart(from, context.max_states);
  if (parts_.foresight) parts_.foresight->forget_before(parts_.estimate.set().window());
  round_is_new_ = parts_.estimate.set().window().lane_count() > 0;
  if (!round_is_new_) parts_.history.restart(from.instant());
}

void Arbiter::report(Finding finding, RunContext& context) {
  finding.approximate = parts_.imprecision.marks(finding.moment);
  if (parts_.foresight) {
    const Interval known{parts_.clocks.known_from, finding.moment.instant() + parts_.property->hindsight()};
    const auto skew_of = [&](Letter letter) { return context.skew_during(letter, known); };
    finding.clocks = parts_.clocks.basis(finding.since, parts_.property->clock_memory(skew_of));
    finding.clocks.has_guessed_pairs =
        (finding.kind == VerdictKind::kTrue || finding.kind == VerdictKind::kFalse) &&
        parts_.foresight->has_ties() && has_guessed_pairs(*parts_.property, parts_.known_events());
  }
  // Which timings are left after a verdict may depend on what was added.
  parts_.imprecision = finding.approximate ? Imprecision::total(*parts_.property) : Imprecision{};
  if (finding.kind == VerdictKind::kTrue || finding.kind == VerdictKind::kPossiblyTrue)
    return add_verdict(finding, std::nullopt, context);
  explainer_ = std::make_unique<Explainer>(
      *context.property, parts_.history, parts_.foresight ? &parts_.foresight->upcoming() : nullptr, finding);
}

}  // namespace skewmon::internal
