#include "engine/run/run.h"

#include <algorithm>

#include "engine/explain/explain.h"

namespace skewmon::internal {
namespace {

// The same open events can make round after round inconclusive, each a nanosecond long or less.
constexpr uint8_t kMostRoundsWithoutEvent = 8;
constexpr size_t kCheapToScan = 32;

VerdictKind verdict_of(bool some_hold, bool some_fail, bool some_undecided) {
  if (some_hold && some_fail) return VerdictKind::kInconclusive;
  if (some_hold) return some_undecided ? VerdictKind::kPossiblyTrue : VerdictKind::kTrue;
  if (some_fail) return some_undecided ? VerdictKind::kPossiblyFalse : VerdictKind::kFalse;
  return VerdictKind::kPending;
}

// Just after the first of the window's events is over.
Moment first_closing(const Window& window, Moment from) {
  Moment first = Moment::never();
  for (size_t lane = 0; lane < window.lane_count(); ++lane) {
    for (const Window::Slot& slot : window.slots(lane)) {
      if (Moment::at(slot.over) >= from) first = std::min(first, Moment::after(slot.over));
    }
  }
  return first;
}

}  // namespace

void Run::begin(Instant date, Beginning beginning, bool kept) {
  plain_.clear();
  is_plain_ = !kept && beginning == Beginning::kClean && plain_.is_possible();
  clear_round(Moment::at(date));
  since_ = date;
  rounds_without_event_ = 0;
  approximate_ = false;
  kept_ = kept;
  spent_ = false;
  if (is_plain_) return;
  build_zones(date);
  if (beginning == Beginning::kMidStream) {
    states_.suspend();
    due_ = Moment::at(date);
  }
}

bool Run::begin_plain_episode(const Event& event) {
  const Moment now = Moment::at(event.earliest);
  if (!plain_.is_possible() || states_.window().closes() >= now || verdict_ != VerdictKind::kPending ||
      states_.is_suspended() || !deferred_.empty() || !pairing_.is_empty()) {
    return false;
  }
  states_.move_to(now);
  if (!states_.is_fresh()) return false;
  plain_.clear();
  is_plain_ = plain_.take(event);
  approximate_ &= !is_plain_;
  return is_plain_;
}

void Run::build_zones(Instant now) {
  const Instant start = plain_.steps().empty() ? now : plain_.steps().front().earliest;
  is_plain_ = false;
  states_.start(start);
  history_.restart(start);
  pairing_.clear();
  deferred_.clear();
  RunOutput none;
  for (const PlainEpisode::Step& step : plain_.steps()) {
    judge(Moment::before(step.earliest), none);
    offer_to_zones(step.event(), false, none);
  }
  if (!none.verdicts.empty()) throw std::logic_error("a plain episode gave a verdict");
}

void Run::offer_to_zones(const Event& event, bool is_alone, RunOutput& output) {
  if (is_plain_) {
    build_zones(event.earliest);
    judge(Moment::before(event.earliest), output);
  }
  if (property_->spec().causes.empty()) {
    const Moment now = Moment::at(event.earliest);
    const bool defers = property_->letters()[event.letter].commutes && verdict_ == VerdictKind::kPending &&
                        !states_.is_suspended() && states_.window().closes() < now;
    if (!deferred_.empty()) admit_deferred(now, !defers);
    return defers ? deferred_.push_back(event) : admit(event, is_alone ? Company::kAlone : Company::kUnknown);
  }
  pairing_.offer(event);
  release_paired(Moment::before(event.earliest), output);
}

void Run::advance(Moment until, RunOutput& output) {
  if (is_plain_ && until < plain_.quiet_end()) return;
  if (is_plain_) build_zones(since_);
  if (pairing_.held() > 0) return release_paired(until, output);
  judge(until, output);
}

void Run::release_paired(Moment known, RunOutput& output) {
  output.free_effects += pairing_.resolve(known);
  while (const std::optional<Event> event = pairing_.release()) {
    judge(Moment::before(event->earliest), output);
    admit(*event, Company::kUnknown);
  }
  judge(pairing_.held() > 0 ? std::min(known, Moment::before(pairing_.horizon())) : known, output);
}

void Run::admit_deferred(Moment now, bool all) {
  for (; !deferred_.empty() && Moment::at(deferred_.front().latest) < now; deferred_.pop_front()) {
    admit(deferred_.front(), Company::kCommuting);
  }
  for (; !deferred_.empty() && all; deferred_.pop_front()) admit(deferred_.front(), Company::kUnknown);
}

void Run::admit(const Event& event, Company company) {
  if (is_finished()) return;
  const Moment now = Moment::at(event.earliest);
  if (states_.is_suspended()) {
    if (now < round_start_) return states_.admit(event);
    start_round(now);
  }
  states_.move_to(now);
  if (verdict_ == VerdictKind::kPending && states_.is_fresh()) {
    history_.restart(event.earliest);
    since_ = event.earliest;
    approximate_ = false;
  }
  history_.record(event, states_);
  if (company == Company::kCommuting) {
    states_.admit_unseen(event);
  } else if (company != Company::kAlone || verdict_ != VerdictKind::kPending || !states_.admit_alone(event)) {
    states_.admit(event);
  }
  approximate_ |= states_.is_blurred();
  rounds_without_event_ = 0;
  spent_ = false;
}

Moment Run::next_change() const {
  if (is_finished()) return Moment::never();
  if (states_.is_suspended()) return due_;
  const Outlook& outlook = states_.outlook();
  if (!outlook.exact && outlook.undecided_end == Moment::always()) return states_.now();
  Moment next = std::min(due_, states_.blur_end());
  if (!some_hold_) next = std::min(next, outlook.entries.inevitable);
  if (!failure_) next = std::min(next, outlook.entries.never);
  if (some_hold_ || failure_) next = std::min(next, outlook.undecided_end);
  return next;
}

void Run::judge(Moment until, RunOutput& output) {
  for (Moment next = next_change(); next <= until; next = next_change()) {
    if (states_.is_suspended()) {
      start_round(next);
    } else if (!states_.outlook().exact) {
      states_.refresh_outlook();
    } else if (!deferred_.empty()) {
      admit_deferred(next, true);
    } else {
      judge_moment(next, output);
    }
  }
}

void Run::judge_moment(Moment moment, RunOutput& output) {
  const Outlook& outlook = states_.outlook();
  some_hold_ |= outlook.entries.inevitable <= moment;
  if (!failure_ && outlook.entries.never <= moment) failure_ = outlook.entries.failure;
  const VerdictKind kind = verdict_of(some_hold_, failure_.has_value(), outlook.undecided_end > moment);
  if (is_definitive(kind)) return end_round(kind, moment, output);
  if (kind != verdict_) {
    report(kind, moment, output);
    if (property_->spec().rearm) due_ = Moment::after(moment.instant() + 2 * property_->largest_skew());
  } else if (moment == states_.blur_end()) {
    states_.sharpen();
  } else {
    report(VerdictKind::kInconclusive, moment, output);
    states_.carry_on(moment);
    approximate_ |= states_.is_blurred();
    clear_round(moment);
  }
}

void Run::report(VerdictKind kind, Moment moment, RunOutput& output) {
  verdict_ = kind;
  Verdict& verdict = output.verdicts.emplace_back();
  verdict.kind = kind;
  verdict.at = moment.instant();
  verdict.since = since_;
  verdict.approximate = approximate_;
  if (kind == VerdictKind::kTrue || kind == VerdictKind::kPossiblyTrue) return;
  verdict.explanation =
      explain(*property_, history_, {kind, round_start_, moment, failure_, some_hold_, approximate_});
}

void Run::end_round(VerdictKind kind, Moment moment, RunOutput& output) {
  const bool no_progress = rounds_without_event_ > 0 && moment.instant() == round_start_.instant();
  if (!no_progress || verdict_ != VerdictKind::kPending) report(kind, moment, output);
  if (!property_->spec().rearm) return states_.suspend();

  const Moment next = Moment::after(moment.instant());
  const Moment closing = first_closing(states_.window(), next);
  rounds_without_event_ = std::min<uint8_t>(rounds_without_event_ + 1, kMostRoundsWithoutEvent);
  spent_ = closing == Moment::never();
  if (kind == VerdictKind::kInconclusive && !spent_ &&
      (no_progress || rounds_without_event_ == kMostRoundsWithoutEvent)) {
    // The next round waits until there is something new to judge: an event opens, or one is over.
    states_.suspend();
    clear_round(next);
    due_ = closing;
  } else {
    start_round(next);
  }
}

void Run::start_round(Moment from) {
  states_.restart(from);
  history_.restart(states_);
  approximate_ |= states_.is_blurred();
  since_ = from.instant();
  clear_round(from);
}

void Run::clear_round(Moment from) {
  verdict_ = VerdictKind::kPending;
  some_hold_ = false;
  failure_.reset();
  round_start_ = from;
  due_ = Moment::never();
}

Moment Run::rest_moment() const {
  if (!property_->spec().per_key || kept_) return Moment::never();
  if (is_plain_) return plain_.rest();
  if (verdict_ != VerdictKind::kPending || states_.is_suspended()) return Moment::never();
  return spent_ ? round_start_ : std::max(states_.outlook().rest, states_.now());
}

Moment Run::next_wake() const {
  if (is_plain_) return std::min(plain_.quiet_end(), rest_moment());
  return pairing_.held() > 0 ? pairing_.wake() : std::min(next_change(), rest_moment());
}

bool Run::wakes_to_rest() const {
  if (is_plain_) return rest_moment() < plain_.quiet_end();
  return pairing_.held() == 0 && states_.outlook().exact && next_wake() < next_change();
}

std::vector<Wait> Run::waits() {
  if (is_plain_) build_zones(since_);
  return states_.waits();
}

void Run::look_ahead() {
  if (!is_plain_ && !states_.outlook().exact && state_count() <= kCheapToScan) states_.refresh_outlook();
}

bool Run::is_at_rest(Moment moment) {
  if (is_plain_) return rest_moment() <= moment;
  if (pairing_.held() > 0 || rest_moment() > moment) return false;
  if (!states_.outlook().exact) states_.refresh_outlook();
  return rest_moment() <= moment;
}

std::optional<Instant> Run::held_from() const {
  return !is_plain_ && pairing_.held() > 0 && !is_finished() ? std::optional(pairing_.horizon())
                                                             : std::nullopt;
}

void Run::save(std::string& bytes) {
  // A run that is kept has more to it than its episode: the start of its round.
  if (is_plain_ && kept_) build_zones(since_);
  ByteWriter out(bytes);
  out.flag(is_plain_);
  if (is_plain_) return plain_.save(out);
  states_.save(out);
  const Instant reference = states_.axis().base;
  history_.save(out, *property_, reference);
  if (!property_->spec().causes.empty()) pairing_.save(out, reference);
  out.natural(static_cast<uint64_t>(verdict_));
  out.natural((some_hold_ ? 1U : 0U) | (failure_ ? 2U : 0U) | (approximate_ ? 4U : 0U) | (kept_ ? 8U : 0U) |
              (spent_ ? 16U : 0U) | (deferred_.empty() ? 0U : 32U));
  if (failure_) failure_->save(out);
  out.near(round_start_.ticks, Moment::at(reference).ticks);
  out.near(due_.ticks, Moment::at(reference).ticks);
  out.near(since_.ns, reference.ns);
  out.natural(rounds_without_event_);
  if (!deferred_.empty()) out.natural(deferred_.size());
  for (const Event& event : deferred_) event.save(out, *property_, reference);
}

void Run::load(std::string_view bytes) {
  ByteReader in(bytes);
  is_plain_ = in.flag();
  if (is_plain_) {
    if (!plain_.is_possible()) throw DamagedState();
    begin({}, Beginning::kClean, false);
    plain_.load(in);
    round_start_ = Moment::at(since_ = plain_.steps().front().earliest);
    return;
  }
  states_.load(in);
  const Instant reference = states_.axis().base;
  history_.load(in, *property_, reference);
  if (!property_->spec().causes.empty()) pairing_.load(in, reference);
  verdict_ = static_cast<VerdictKind>(in.below(kVerdictKinds));
  const uint64_t flags = in.natural();
  some_hold_ = (flags & 1U) != 0;
  failure_ = (flags & 2U) != 0 ? std::optional(Failure::load(in, *property_)) : std::nullopt;
  approximate_ = (flags & 4U) != 0;
  kept_ = (flags & 8U) != 0;
  spent_ = (flags & 16U) != 0;
  round_start_.ticks = in.near(Moment::at(reference).ticks);
  due_.ticks = in.near(Moment::at(reference).ticks);
  since_.ns = in.near(reference.ns);
  rounds_without_event_ = static_cast<uint8_t>(in.below(kMostRoundsWithoutEvent + 1));
  deferred_.resize((flags & 32U) != 0 ? in.count() : 0);
  for (Event& event : deferred_) event = Event::load(in, *property_, reference);
}

}  // namespace skewmon::internal
