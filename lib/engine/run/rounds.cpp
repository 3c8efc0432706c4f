#include "engine/run/rounds.h"

#include <algorithm>

namespace skewmon::internal {
namespace {

VerdictKind verdict_of(bool some_hold, bool some_fail, bool some_undecided) {
  if (some_hold && some_fail) return VerdictKind::kInconclusive;
  if (some_hold) return some_undecided ? VerdictKind::kPossiblyTrue : VerdictKind::kTrue;
  if (some_fail) return some_undecided ? VerdictKind::kPossiblyFalse : VerdictKind::kFalse;
  return VerdictKind::kPending;
}

}  // namespace

void Rounds::start(Moment from) {
  clear(from);
  round_.since = from.instant();
}

void Rounds::clear(Moment from) {
  round_ = {.start = from,
            .since = round_.since,
            .idle_rounds = round_.idle_rounds,
            .starts_idle = round_.starts_idle,
            .follows_inconclusive = round_.follows_inconclusive};
}

Rounds::Ruling Rounds::judge(Moment moment, const Outlook& outlook, const Circumstances& circumstances) {
  round_.some_hold |= outlook.entries.inevitable <= moment;
  if (!round_.failure && outlook.entries.never <= moment) round_.failure = outlook.entries.failure;
  const VerdictKind kind =
      verdict_of(round_.some_hold, round_.failure.has_value(), outlook.undecided_end > moment);
  if (is_definitive(kind)) return end(kind, moment, circumstances);
  if (kind != round_.verdict) {
    if (rearm_) round_.due = closing_of_doubt(moment, circumstances.largest_skew());
    return {report(kind, moment)};
  }
  if (!circumstances.may_close) return {};
  const Finding closed = report(VerdictKind::kInconclusive, moment);
  clear(moment);
  return {closed, Sequel::kCarryOn};
}

Moment Rounds::closing_of_doubt(Moment moment, Duration largest_skew) const {
  // With no skew, a doubt that an approximation has left would close and come back with no time passing.
  const bool is_back = largest_skew == Duration{} && moment == round_.start && moment.is_after();
  return Moment::after(moment.instant() +
                       (is_back ? std::max(longest_bound_, kNanosecond) : 2 * largest_skew));
}

Finding Rounds::report(VerdictKind kind, Moment moment) {
  round_.verdict = kind;
  return {kind, round_.start, moment, round_.since, round_.failure, round_.some_hold};
}

Rounds::Ruling Rounds::end(VerdictKind kind, Moment moment, const Circumstances& circumstances) {
  Ruling ruling{std::nullopt, Sequel::kSuspend};
  const bool no_progress =
      round_.follows_inconclusive && round_.idle_rounds > 0 && moment.instant() == round_.start.instant();
  round_.follows_inconclusive = kind == VerdictKind::kInconclusive;
  if (!no_progress || !is_pending()) ruling.finding = report(kind, moment);
  if (!rearm_) return ruling;

  const Moment next = Moment::after(moment.instant());
  const Moment closing = circumstances.next_closing();
  round_.idle_rounds = std::min<uint8_t>(round_.idle_rounds + 1, kMostIdleRounds);
  round_.starts_idle = closing == Moment::never();
  if (kind == VerdictKind::kInconclusive && !round_.starts_idle &&
      (no_progress || round_.idle_rounds == kMostIdleRounds)) {
    // The next round waits until there is something new to judge: an event opens, or one is over.
    clear(next);
    put_off(closing);
  } else {
    start(next);
    ruling.sequel = Sequel::kRestart;
  }
  return ruling;
}

void Rounds::pack(ByteWriter& out, Instant reference) const {
  out.natural(static_cast<uint64_t>(round_.verdict));
  out.flag(round_.some_hold);
  out.flag(round_.failure.has_value());
  if (round_.failure) round_.failure->pack(out);
  out.near(round_.start.ticks, Moment::at(reference).ticks);
  out.near(round_.due.ticks, Moment::at(reference).ticks);
  out.near(round_.since.ns, reference.ns);
  out.natural(round_.idle_rounds);
  out.flag(round_.starts_idle);
  out.flag(round_.follows_inconclusive);
}

void Rounds::unpack(ByteReader& in, Instant reference) {
  round_.verdict = static_cast<VerdictKind>(in.natural());
  round_.some_hold = in.flag();
  round_.failure = in.flag() ? std::optional(Failure::unpack(in)) : std::nullopt;
  round_.start.ticks = in.near(Moment::at(reference).ticks);
  round_.due.ticks = in.near(Moment::at(reference).ticks);
  round_.since.ns = in.near(reference.ns);
  round_.idle_rounds = static_cast<uint8_t>(in.natural());
  round_.starts_idle = in.flag();
  round_.follows_inconclusive = in.flag();
}

}  // namespace skewmon::internal
