#include "engine/events/sequencer.h"

#include <algorithm>

namespace skewmon::internal {
namespace {

bool opens_later(const Event& a, const Event& b) {
  return std::tie(a.earliest, a.serial) > std::tie(b.earliest, b.serial);
}

}  // namespace

void Sequencer::take(Arrival arrival) {
  std::erase_if(held_.lanes, [&](const Lane& lane) { return lane.over < arrival.due; });
  Event event{arrival.earliest, arrival.latest, arrival.stamp, arrival.letter, ++held_.serials};
  Reading reading{arrival.tie, std::move(arrival.instance), arrival.era, arrival.earliest};
  if (arrival.is_alone || !reading.instance.empty() || !reading.tie.ordered)
    reading.lane = kFirstGivenLane + static_cast<LaneKey>(event.serial % kFirstGivenLane);
  if (!arrival.is_alone) place(event, reading);
  event.reading = std::make_shared<const Reading>(std::move(reading));
  held_.held.push_back(std::move(event));
  std::push_heap(held_.held.begin(), held_.held.end(), opens_later);
}

void Sequencer::place(Event& event, Reading& reading) {
  const std::vector<LetterInfo>& letters = property_->letters();
  Lane* own = nullptr;
  for (Lane& lane : held_.lanes) {
    if (letters[lane.letter].host != letters[event.letter].host || lane.instance != reading.instance)
      continue;
    // Stamps along a lane are more than the jitter apart, so if its last does not precede, the one before
    // does.
    const bool follows_last = reading.tie.keeps_order(lane.last.stamp, event.stamp);
    const Mark& before = follows_last ? lane.last : lane.last_but_one;
    if (before.serial == 0) continue;
    event.earliest = std::max(event.earliest, before.earliest);
    if (follows_last && own == nullptr) {
      own = &lane;
    } else {
      event.causes.push_back(before.serial);
    }
  }
  reading.order_causes = static_cast<uint32_t>(event.causes.size());
  if (own == nullptr) own = &held_.lanes.emplace_back(Lane{reading.lane, event.letter, reading.instance});
  reading.lane = own->key;
  own->over = event.latest;
  own->last_but_one = std::exchange(own->last, {event.serial, event.stamp, event.earliest});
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
    for (const Mark& mark : {lane.last, lane.last_but_one}) {
      out.natural(mark.serial);
      if (mark.serial == 0) continue;
      out.integer((mark.stamp - reference).ns);
      out.integer((mark.earliest - reference).ns);
    }
  }
  pack_events(out, held_.held, *property_, reference);
}

void Sequencer::unpack(ByteReader& in, Instant reference) {
  const auto small = [&] { return static_cast<uint32_t>(in.natural()); };
  const auto instant = [&] { return reference + Duration{in.integer()}; };
  const auto mark = [&] {
    const uint64_t serial = in.natural();
    return serial == 0 ? Mark{} : Mark{serial, instant(), instant()};
  };
  held_.serials = in.natural();
  held_.lanes.resize(in.count());
  for (Lane& lane : held_.lanes) lane = {small(), small(), std::string(in.text()), instant(), mark(), mark()};
  unpack_events(in, held_.held, *property_, reference);
}

}  // namespace skewmon::internal
