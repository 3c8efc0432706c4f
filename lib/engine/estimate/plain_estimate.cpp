#include "engine/estimate/plain_estimate.h"

#include <algorithm>
#include <bit>

namespace skewmon::internal {

PlainEstimate::PlainEstimate(const Property& property)
    : property_(&property), location_(property.automaton().initial) {
  const std::vector<Guard>& undecided = property.verdict_sets(location_).undecided;
  is_possible_ = property.spec().plain_episodes && !property.times_its_start() && undecided.size() == 1 &&
                 undecided[0].empty() && property.machine().diagonals().empty();
}

void PlainEstimate::clear() {
  size_ = 0;
  location_ = property_->automaton().initial;
  was_reset_ = 0;
  outlook_ = {{}, Moment::never(), Moment::always(), false};
}

bool PlainEstimate::admit(const Event& event) {
  if (size_ == kMostSteps || Moment::at(event.latest) >= outlook_.entries.never) return false;
  const LetterInfo& info = property_->letters()[event.letter];
  steps_[size_] = {event.earliest, event.latest, event.stamp, event.letter, info.cause_in};
  bool follows_last = size_ == 0 || event.earliest > closes_ ||
                      property_->letters()[steps_[size_ - 1].letter].host == info.host;
  StepsByPair causes;
  if ((info.effect_in != 0 && !find_causes(causes, follows_last)) || !follows_last) return false;

  // Guards that act differently exclude each other, so one that holds throughout is the only move.
  const Move* move = nullptr;
  for (const Move& other : property_->machine().moves(location_, event.letter)) {
    if (move == nullptr && (other.guard.empty() || holds(other.guard, 0))) move = &other;
  }
  if (move == nullptr) return false;
  const std::vector<Guard>& undecided = property_->verdict_sets(move->target).undecided;
  if (undecided.size() != 1 || !(undecided[0].empty() || holds(undecided[0], move->reset))) return false;

  for (CauseSet pairs = info.effect_in; pairs != 0; pairs &= pairs - 1) {
    steps_[causes[std::countr_zero(pairs)]].unpaired &= ~(CauseSet{1} << std::countr_zero(pairs));
  }
  for (ClockSet clocks = move->reset; clocks != 0; clocks &= clocks - 1) {
    reset_at_[std::countr_zero(clocks)] = static_cast<uint8_t>(size_);
  }
  was_reset_ |= move->reset;
  location_ = move->target;
  closes_ = size_ == 0 ? event.latest : std::max(closes_, event.latest);
  ++size_;
  // Waiting keeps lower bounds and differences true.
  Moment quiet_end = Moment::never();
  for (const Constraint& constraint : undecided[0]) {
    if (constraint.right != 0) continue;
    const Instant reached = steps_[reset_at_[constraint.left]].earliest + Duration{constraint.bound.value()};
    quiet_end =
        std::min(quiet_end, constraint.bound.is_strict() ? Moment::at(reached) : Moment::after(reached));
  }
  outlook_.entries.never = quiet_end;
  outlook_.rest = Moment::always();
  outlook_.is_current = false;
  return true;
}

bool PlainEstimate::find_causes(StepsByPair& causes, bool& follows_last) const {
  for (CauseSet pairs = property_->letters()[steps_[size_].letter].effect_in; pairs != 0;
       pairs &= pairs - 1) {
    const int pair = std::countr_zero(pairs);
    size_t oldest = 0;
    while (oldest < size_ && (steps_[oldest].unpaired >> pair & 1U) == 0) ++oldest;
    if (oldest == size_) return false;
    causes[pair] = static_cast<uint8_t>(oldest);
    follows_last |= oldest + 1 == size_;
  }
  return true;
}

// The difference of two clocks is that of the dates of their last resets, and the constant zero is a clock
// that was reset just now.
bool PlainEstimate::holds(const Guard& guard, ClockSet reset) const {
  for (const Constraint& constraint : guard) {
    const auto is_known = [&](ClockId clock) { return clock == 0 || contains(was_reset_ | reset, clock); };
    if (!is_known(constraint.left) || !is_known(constraint.right)) return false;
    const size_t left = reset_step(constraint.left, reset);
    const size_t right = reset_step(constraint.right, reset);
    int64_t most = (steps_[right].latest - steps_[left].earliest).ns;
    if (right <= left) most = std::min<int64_t>(most, 0);
    if (most > constraint.bound.whole().value()) return false;
  }
  return true;
}

bool PlainEstimate::is_over(Instant date) const {
  if (location_ != property_->automaton().initial || date <= closes_) return false;
  return property_->spec().causes.empty() ||
         std::all_of(steps().begin(), steps().end(), [](const Step& step) { return step.unpaired == 0; });
}

Moment PlainEstimate::rest() const {
  if (size_ == 0 || !property_->memory().expires(location_)) return Moment::never();
  Moment rest = Moment::at(closes_);
  for (ClockSet live = property_->machine().live_clocks(location_); live != 0; live &= live - 1) {
    const auto clock = static_cast<ClockId>(std::countr_zero(live));
    Instant last_reset = closes_;
    for (const Step& step : steps().subspan(reset_at_[clock])) last_reset = std::min(last_reset, step.latest);
    rest = std::max(rest, Moment::after(last_reset + Duration{property_->machine().ceiling(clock)}));
  }
  return rest;
}

void PlainEstimate::refresh_outlook() {
  outlook_.rest = rest();
  outlook_.is_current = true;
}

std::vector<Wait> PlainEstimate::waits() const {
  const Moment deadline = outlook_.entries.never;
  return {{location_, deadline == Moment::never() ? std::nullopt : std::optional(deadline.instant())}};
}

void PlainEstimate::pack(ByteWriter& out) const {
  out.natural(size_);
  Instant last;
  for (const Step& step : steps()) step.event().pack_dates(out, *property_, std::exchange(last, step.stamp));
}

void PlainEstimate::unpack(ByteReader& in) {
  clear();
  Event event;
  for (size_t left = in.count(); left > 0; --left) {
    event.unpack_dates(in, *property_, event.stamp);
    if (!admit(event)) throw DamagedState();
  }
}

}  // namespace skewmon::internal
