#include "engine/events/clock_knowledge.h"

#include <algorithm>

namespace skewmon::internal {

ClockKnowledge::Lesson ClockKnowledge::learn(Event& event, SkewDuring skew_during) {
  if (front_.size() > kLargestFront) {
    held_.blind_until = std::max(front_.latest(), std::optional(event.earliest));
    forget();
  }
  Lesson lesson{std::nullopt, held_.blind_until >= event.earliest};
  Reading reading = *event.reading;
  retire_clocks(event.earliest, skew_during, reading);
  if (lesson.is_lossy) {
    // It can then follow any of those, however late their ties have made them.
    event.latest = std::max(event.latest, *held_.blind_until);
  } else if (reading.tie.drift) {
    assign_clock(event, reading);
  }
  event.reading = std::make_shared<const Reading>(std::move(reading));
  if (lesson.is_lossy || fits(event)) return lesson;
  lesson.contradicts = event;
  loosen(event);
  return lesson;
}

void ClockKnowledge::retire_clocks(Instant now, SkewDuring skew_during, Reading& reading) {
  std::vector<Clock>& clocks = held_.clocks;
  const auto skew_of = [&](const Clock& clock) { return skew_during(clock.letter, {clock.over, now}); };
  size_t idle = 0;
  std::erase_if(clocks, [&](const Clock& clock) {
    if (clock.over >= now) return false;
    const std::optional<Duration> memory = clock.tie.memory(skew_of(clock));
    const bool is_useless = clock.era == kNoEra || (memory && clock.over + *memory < now);
    if (is_useless) reading.retires.push_back(clock.id);
    idle += is_useless ? 0 : 1;
    return is_useless;
  });
  if (idle <= kMostIdleClocks) return;
  const auto oldest = std::min_element(clocks.begin(), clocks.end(),
                                       [](const Clock& a, const Clock& b) { return a.over < b.over; });
  reading.retires.push_back(oldest->id);
  reading.evicted_range = 2 * skew_of(*oldest) + oldest->tie.jitter;
  clocks.erase(oldest);
}

void ClockKnowledge::assign_clock(const Event& event, Reading& reading) {
  const ClockName name = clock_name(*property_, event.letter, reading.instance);
  Clock* own = nullptr;
  for (Clock& clock : held_.clocks) {
    if (clock_name(*property_, clock.letter, clock.instance) != name) continue;
    if (clock.era == reading.era && clock.tie == reading.tie) {
      own = &clock;
    } else {
      clock.era = kNoEra;
    }
  }
  if (own == nullptr) {
    // An event can begin two clocks, as it is declared and as it is loosened.
    own = &held_.clocks.emplace_back(Clock{2 * event.serial + (reading.clock == 0 ? 0 : 1), event.letter,
                                           reading.instance, reading.era, reading.tie, event.stamp,
                                           event.latest});
  }
  own->over = std::max(own->over, event.latest);
  const Drift drift = reading.tie.drift.value_or(Drift{});
  reading.clock = own->id;
  reading.wander = drift.over(event.stamp - own->first_stamp);
  reading.rounded = drift.rounds(event.stamp - own->first_stamp);
}

bool ClockKnowledge::fits(const Event& event) {
  TimingFront tried = front_;
  if (!tried.add(event)) return false;
  front_ = std::move(tried);
  return true;
}

// As if its clock had been set just before it. The least slack that fits would leave one timing, and so a
// certainty that nothing backs.
void ClockKnowledge::loosen(Event& event) {
  const auto restart_clock = [&](Reading& reading) {
    for (Clock& clock : held_.clocks) {
      if (clock.id == reading.clock) clock.era = kNoEra;
    }
    if (reading.clock != 0) assign_clock(event, reading);
  };
  event.reading = changed(*event.reading, restart_clock);
  if (fits(event)) return;
  event.latest = std::max(event.latest, front_.latest().value_or(event.latest));
  for (Clock& clock : held_.clocks) {
    if (clock.id == event.reading->clock) clock.over = event.latest;
  }
  if (!fits(event)) throw std::logic_error("an event with no tie has no timing");
}

void ClockKnowledge::forget() {
  for (Clock& clock : held_.clocks) clock.era = kNoEra;
  front_.restore({});
}

void ClockKnowledge::rest_on(std::span<const Event* const> events) {
  TimingFront front(*property_);
  for (const Event* event : events) {
    if (front.size() > kLargestFront || !front.add(*event)) return;
  }
  front_ = std::move(front);
}

void ClockKnowledge::clear() { restore({}, {}); }

void ClockKnowledge::restore(Contents contents, TimingFront::Contents front) {
  held_ = std::move(contents);
  front_.restore(std::move(front));
}

void ClockKnowledge::pack(ByteWriter& out, Instant reference) const {
  out.natural(held_.clocks.size());
  for (const Clock& clock : held_.clocks) {
    out.natural(clock.id);
    out.natural(clock.letter);
    out.text(clock.instance);
    out.natural(clock.era);
    pack_tie(out, clock.tie);
    out.integer((clock.first_stamp - reference).ns);
    out.integer((clock.over - reference).ns);
  }
  pack_date(out, held_.blind_until, reference);
  front_.pack(out, reference);
}

void ClockKnowledge::unpack(ByteReader& in, Instant reference) {
  const auto small = [&] { return static_cast<uint32_t>(in.natural()); };
  const auto instant = [&] { return reference + Duration{in.integer()}; };
  held_.clocks.resize(in.count());
  for (Clock& clock : held_.clocks)
    clock = {in.natural(), small(), std::string(in.text()), small(), unpack_tie(in), instant(), instant()};
  held_.blind_until = unpack_date(in, reference);
  front_.unpack(in, reference);
}

}  // namespace skewmon::internal
