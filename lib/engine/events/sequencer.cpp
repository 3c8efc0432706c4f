#include "engine/events/sequencer.h"

#include <algorithm>

namespace skewmon::internal {
namespace {

bool opens_later(const Event& a, const Event& b) {
  return std::tie(a.earliest, a.serial) > std::tie(b.earliest, b.serial);
}

LaneKey given_lane(const Event& event) {
  return kFirstGivenLane + static_cast<LaneKey>(event.serial % kFirstGivenLane);
}

}  // namespace

void Sequencer::take(Arrival arrival) {
  std::erase_if(held_.lanes, [&](const Lane& lane) { return lane.over < arrival.due; });
  Event event{arrival.earliest, arrival.latest, arrival.stamp, arrival.letter, ++held_.serials};
  Reading reading{arrival.tie, std::move(arrival.instance), arrival.era, arrival.earliest};
  reading.strand = arrival.strand;
  if (arrival.is_alone || !reading.instance.empty() || !reading.tie.ordered) reading.lane = given_lane(event);
  if (!arrival.is_alone) place(event, reading);
  event.reading = std::make_shared<const Reading>(std::move(reading));
  held_.held.push_back(std::move(event));
  std::push_heap(held_.held.begin(), held_.held.end(), opens_later);
}

// A strand stays on its lane, so a clock has no more lanes than events that can come in any order.
Sequencer::Lane* Sequencer::lane_to_join(const ClockName& clock, Position position, const Tie& tie) {
  Lane* first = nullptr;
  for (Lane& lane : held_.lanes) {
    if (clock_name(*property_, lane.letter, lane.instance) != clock ||
        !tie.keeps_order(lane.last(), position))
      continue;
    if (lane.strand == position.strand && (tie.ordered || lane.strand != kNoStrand)) return &lane;
    if (first == nullptr) first = &lane;
  }
  return first;
}

void Sequencer::place(Event& event, Reading& reading) {
  const ClockName clock = clock_name(*property_, event.letter, reading.instance);
  const auto precedes = [&](const Mark& mark) { return event.stamp - mark.stamp > reading.tie.disorder(); };
  const Position position{event.stamp, reading.strand.value_or(kNoStrand)};
  Lane* own = lane_to_join(clock, position, reading.tie);
  for (const Lane& lane : held_.lanes) {
    if (&lane == own || clock_name(*property_, lane.letter, lane.instance) != clock) continue;
    // Only a clock's first lane can be its host's own.
    reading.lane = given_lane(event);
    // An event of this strand that another strand has followed there precedes by its stamp too.
    const auto before = reading.tie.keeps_order(lane.last(), position)
                            ? lane.marks.rbegin()
                            : std::find_if(lane.marks.rbegin(), lane.marks.rend(), precedes);
    if (before == lane.marks.rend()) continue;
    event.earliest = std::max(event.earliest, before->earliest);
    event.causes.push_back(before->serial);
  }
  reading.order_causes = static_cast<uint32_t>(event.causes.size());
  if (own == nullptr) own = &held_.lanes.emplace_back(Lane{reading.lane, event.letter, reading.instance});
  reading.lane = own->key;
  own->over = event.latest;
  own->strand = position.strand;
  auto& marks = own->marks;
  if (!marks.empty()) {
    event.earliest = std::max(event.earliest, marks.back().earliest);
    if (marks.back().stamp == event.stamp) marks.pop_back();
  }
  while (marks.size() > 1 && precedes(marks[1])) marks.erase(marks.begin());
  marks.push_back({event.serial, event.stamp, event.earliest});
}

Event Sequencer::release() {
  std::pop_heap(held_.held.begin(), held_.held.end(), opens_later);
  Event event = std::move(held_.held.back());
  held_.held.pop_back();
  return event;
}

void Sequencer::restore(Contents contents) {
  held_ = std::move(contents);
  std::make_heap(held_.held.begin(), held_.held.end(), opens_later);
}

void Sequencer::pack(ByteWriter& out, Instant reference) const {
  out.natural(held_.serials);
  out.natural(held_.lanes.size());
  for (const Lane& lane : held_.lanes) {
    out.natural(lane.key);
    out.natural(lane.letter);
    out.text(lane.instance);
    out.integer((lane.over - reference).ns);
    out.natural(lane.strand);
    out.natural(lane.marks.size());
    for (const Mark& mark : lane.marks) {
      out.natural(mark.serial);
      out.integer((mark.stamp - reference).ns);
      out.integer((mark.earliest - reference).ns);
    }
  }
  pack_events(out, held_.held, *property_, reference);
}

void Sequencer::unpack(ByteReader& in, Instant reference) {
  const auto small = [&] { return static_cast<uint32_t>(in.natural()); };
  const auto instant = [&] { return reference + Duration{in.integer()}; };
  held_.serials = in.natural();
  held_.lanes.resize(in.count());
  for (Lane& lane : held_.lanes) {
    lane = {small(), small(), std::string(in.text()), instant(), in.natural()};
    lane.marks.resize(in.count());
    for (Mark& mark : lane.marks) mark = {in.natural(), instant(), instant()};
  }
  unpack_events(in, held_.held, *property_, reference);
}

}  // namespace skewmon::internal
