#include "engine/run/foresight.h"

#include <algorithm>

namespace skewmon::internal {

void Foresight::clear() {
  held_.arrived.clear();
  held_.paired.clear();
  held_.upcoming.clear();
  held_.closes.reset();
  sequencer_.restore({});
  knowledge_.clear();
}

bool Foresight::is_returning() const {
  return property_->spec().per_key && held_.closes && *held_.closes + lookahead() < held_.arrived.front().due;
}

void Foresight::sequence_next() {
  held_.closes = std::max(held_.closes, std::optional(held_.arrived.front().latest));
  sequencer_.take(std::move(held_.arrived.front()));
  held_.arrived.pop_front();
}

bool Foresight::sort_next(Moment known, uint64_t& free_effects) {
  Moment sequenced = known + lookahead();
  if (!held_.arrived.empty()) sequenced = std::min(sequenced, Moment::before(held_.arrived.front().due));
  const bool has_opened = sequencer_.held() > 0 && Moment::at(sequencer_.first_opening()) <= sequenced;
  if (pair_next(has_opened ? Moment::before(sequencer_.first_opening()) : sequenced, free_effects))
    return true;
  if (has_opened) {
    property_->spec().causes.empty() ? held_.paired.push_back(sequencer_.release())
                                     : pairing_->offer(sequencer_.release());
    return true;
  }
  if (held_.arrived.empty() || is_returning()) return false;
  sequence_next();
  return true;
}

bool Foresight::pair_next(Moment known, uint64_t& free_effects) {
  if (pairing_->held() == 0) return false;
  if (pairing_->resolve_next(known, free_effects)) return true;
  std::optional<Event> event = pairing_->release();
  if (event) held_.paired.push_back(std::move(*event));
  return event.has_value();
}

std::optional<Foresight::Step> Foresight::next_step() const {
  std::optional<Step> first;
  const auto consider = [&](Instant date, Errand errand) {
    if (!first || Step{date, errand} < *first) first = {date, errand};
  };
  if (!held_.paired.empty()) consider(held_.paired.front().earliest - lookahead(), Errand::kLearn);
  if (!held_.upcoming.empty()) consider(held_.upcoming.front().earliest, Errand::kAdmit);
  if (!held_.arrived.empty()) consider(held_.arrived.front().due - lookahead(), Errand::kReturn);
  if (pairing_->held() > 0) consider(pairing_->horizon() - lookahead(), Errand::kWait);
  if (sequencer_.held() > 0) consider(sequencer_.first_opening() - lookahead(), Errand::kWait);
  return first;
}

Moment Foresight::next_wake() const {
  if (pairing_->held() == 0) {
    const std::optional<Step> step = next_step();
    return step ? Moment::at(step->date) : Moment::never();
  }
  const Moment opening = sequencer_.held() > 0 ? Moment::at(sequencer_.first_opening()) : Moment::never();
  return std::min(pairing_->wake(), opening) - lookahead();
}

ClockKnowledge::Lesson Foresight::learn_next(ClockKnowledge::SkewDuring skew_during) {
  Event& event = held_.upcoming.emplace_back(std::move(held_.paired.front()));
  held_.paired.pop_front();
  if (!has_ties() && !event.reading->tie.drift) return {};
  ClockKnowledge::Lesson lesson = knowledge_.learn(event, skew_during);
  held_.closes = std::max(held_.closes, std::optional(event.latest));
  return lesson;
}

void Foresight::take_returning(bool is_untied) {
  if (is_untied) knowledge_.forget();
  sequence_next();
}

void Foresight::forget_before(const Window& window) {
  if (!has_ties() || window.lane_count() > kMostLanes) return;
  std::vector<const Event*> events = window.remaining(window.first_cut());
  for (const Event& event : held_.upcoming) events.push_back(&event);
  knowledge_.rest_on(events);
}

void Foresight::restore(Contents contents, Sequencer::Contents sequenced, ClockKnowledge::Contents known,
                        TimingFront::Contents front) {
  held_ = std::move(contents);
  sequencer_.restore(std::move(sequenced));
  knowledge_.restore(std::move(known), std::move(front));
}

void Foresight::pack(ByteWriter& out, Instant reference) const {
  pack_events(out, held_.arrived, *property_, reference);
  pack_events(out, held_.paired, *property_, reference);
  pack_events(out, held_.upcoming, *property_, reference);
  pack_date(out, held_.closes, reference);
  sequencer_.pack(out, reference);
  knowledge_.pack(out, reference);
}

void Foresight::unpack(ByteReader& in, Instant reference) {
  unpack_events(in, held_.arrived, *property_, reference);
  unpack_events(in, held_.paired, *property_, reference);
  unpack_events(in, held_.upcoming, *property_, reference);
  held_.closes = unpack_date(in, reference);
  sequencer_.unpack(in, reference);
  knowledge_.unpack(in, reference);
}

}  // namespace skewmon::internal
