#include "engine/run/pairing.h"

#include <algorithm>

namespace skewmon::internal {
namespace {

// The position of the event with this serial in a lane, or the lane's size.
size_t position_of(const std::deque<Event>& lane, uint64_t serial) {
  const auto found =
      std::partition_point(lane.begin(), lane.end(), [&](const Event& e) { return e.serial < serial; });
  return found != lane.end() && found->serial == serial ? static_cast<size_t>(found - lane.begin())
                                                        : lane.size();
}

}  // namespace

void Pairing::clear() {
  serials_ = 0;
  for (Unpaired& causes : unpaired_) {
    causes.over = 0;
    causes.open.clear();
  }
  unresolved_.clear();
  for (Lane& lane : lanes_) lane.events.clear();
  held_ = 0;
}

void Pairing::offer(Event event) {
  const LetterInfo& info = property_->letters()[event.letter];
  if (event.serial == 0) event.serial = ++serials_;
  const Reference reference{event.serial, event.letter, event.latest};
  for (uint32_t pair = 0; pair < unpaired_.size(); ++pair) {
    if ((info.effect_in >> pair & 1U) != 0) unresolved_.push_back({reference, pair});
    if ((info.cause_in >> pair & 1U) == 0) continue;
    Unpaired& causes = unpaired_[pair];
    const Instant now = held_ > 0 ? horizon() : event.earliest;
    const auto open = std::find_if(causes.open.begin(), causes.open.end(),
                                   [&](const Reference& c) { return c.latest >= now; });
    causes.over += static_cast<uint64_t>(open - causes.open.begin());
    causes.open.erase(causes.open.begin(), open);
    causes.open.push_back(reference);
  }
  hold(std::move(event));
}

void Pairing::hold(Event event) {
  const LaneKey key = event.lane(*property_);
  auto lane = std::find_if(lanes_.begin(), lanes_.end(), [&](const Lane& l) { return l.key == key; });
  if (lane == lanes_.end()) {
    lane = std::find_if(lanes_.begin(), lanes_.end(), [](const Lane& l) { return l.events.empty(); });
  }
  if (lane == lanes_.end()) lane = lanes_.emplace(lane);
  lane->key = key;
  lane->events.push_back(std::move(event));
  ++held_;
}

bool Pairing::resolve_next(Moment known, uint64_t& free_effects) {
  if (unresolved_.empty()) return false;
  if (!pair_up(unresolved_.front())) {
    if (known < wake()) return false;
    ++free_effects;
  }
  unresolved_.erase(unresolved_.begin());
  return !unresolved_.empty();
}

bool Pairing::can_precede(const Event& cause, const std::vector<size_t>& followers) const {
  const LaneKey key = cause.lane(*property_);
  for (size_t lane = 0; lane < lanes_.size(); ++lane) {
    const std::deque<Event>& events = lanes_[lane].events;
    size_t next = followers[lane];
    if (next < events.size() && lanes_[lane].key == key && cause.serial >= events[next].serial) return false;
    for (; next < events.size() && events[next].earliest < cause.earliest; ++next) {
      if (events[next].latest < cause.earliest) return false;
    }
  }
  return true;
}

bool Pairing::pair_up(const Unresolved& unresolved) {
  Unpaired& causes = unpaired_[unresolved.pair];
  if (causes.over > 0) {
    --causes.over;
    return true;
  }
  std::vector<size_t> after;
  for (auto cause = causes.open.begin(); cause != causes.open.end(); ++cause) {
    // A cause that has been released precedes nothing that is held.
    if (const Event* held = find(cause->serial)) {
      if (after.empty()) after = followers(unresolved.effect.serial);
      if (!can_precede(*held, after)) continue;
      for (size_t lane = 0; lane < lanes_.size(); ++lane) {
        std::deque<Event>& events = lanes_[lane].events;
        for (size_t i = after[lane]; i < events.size() && events[i].earliest < held->earliest; ++i) {
          events[i].earliest = held->earliest;
        }
      }
    }
    for (Lane& lane : lanes_) {
      const size_t effect = position_of(lane.events, unresolved.effect.serial);
      if (effect < lane.events.size()) lane.events[effect].causes.push_back(cause->serial);
    }
    causes.open.erase(cause);
    return true;
  }
  return false;
}

// By lane, the position from which events must follow the given one, itself included.
std::vector<size_t> Pairing::followers(uint64_t serial) const {
  std::vector<size_t> from;
  from.reserve(lanes_.size());
  for (const Lane& lane : lanes_) from.push_back(position_of(lane.events, serial));
  const auto follows = [&](uint64_t cause) {
    for (size_t lane = 0; lane < lanes_.size(); ++lane) {
      const size_t position = position_of(lanes_[lane].events, cause);
      if (position < lanes_[lane].events.size()) return position >= from[lane];
    }
    return false;
  };
  for (bool grew = true; grew;) {
    grew = false;
    for (size_t lane = 0; lane < lanes_.size(); ++lane) {
      for (size_t i = 0; i < from[lane]; ++i) {
        const auto& causes = lanes_[lane].events[i].causes;
        if (std::none_of(causes.begin(), causes.end(), follows)) continue;
        from[lane] = i;
        grew = true;
      }
    }
  }
  return from;
}

const Event* Pairing::find(uint64_t serial) const {
  for (const Lane& lane : lanes_) {
    const size_t position = position_of(lane.events, serial);
    if (position < lane.events.size()) return &lane.events[position];
  }
  return nullptr;
}

std::optional<Event> Pairing::release() {
  Lane* best = nullptr;
  for (Lane& lane : lanes_) {
    if (lane.events.empty()) continue;
    const Event& head = lane.events.front();
    if (std::any_of(head.causes.begin(), head.causes.end(),
                    [&](uint64_t cause) { return find(cause) != nullptr; })) {
      continue;
    }
    if (best == nullptr || std::tie(head.earliest, head.serial) <
                               std::tie(best->events.front().earliest, best->events.front().serial)) {
      best = &lane;
    }
  }
  if (best == nullptr) return std::nullopt;
  const Instant date = best->events.front().earliest;
  if (std::any_of(unresolved_.begin(), unresolved_.end(),
                  [&](const Unresolved& u) { return find(u.effect.serial)->earliest <= date; })) {
    return std::nullopt;
  }
  Event event = std::move(best->events.front());
  best->events.pop_front();
  --held_;
  return event;
}

bool Pairing::is_empty() const {
  return held_ == 0 && std::all_of(unpaired_.begin(), unpaired_.end(), [](const Unpaired& causes) {
           return causes.over == 0 && causes.open.empty();
         });
}

Instant Pairing::horizon() const {
  Instant earliest{INT64_MAX};
  for (const Lane& lane : lanes_) {
    if (!lane.events.empty()) earliest = std::min(earliest, lane.events.front().earliest);
  }
  return earliest;
}

Moment Pairing::wake() const { return Moment::at(unresolved_.front().effect.latest); }

Pairing::Contents Pairing::contents() const {
  Contents contents{serials_, unpaired_, {}, unresolved_};
  for (const Lane& lane : lanes_)
    contents.held.insert(contents.held.end(), lane.events.begin(), lane.events.end());
  return contents;
}

void Pairing::restore(Contents contents) {
  clear();
  serials_ = contents.serials;
  unpaired_ = std::move(contents.unpaired);
  unresolved_ = std::move(contents.unresolved);
  for (Event& event : contents.held) hold(std::move(event));
  const auto is_held = [&](const Unresolved& u) { return find(u.effect.serial) != nullptr; };
  if (!std::all_of(unresolved_.begin(), unresolved_.end(), is_held) || (held_ > 0) == unresolved_.empty())
    throw DamagedState();
}

void Pairing::pack(ByteWriter& out, Instant reference) const {
  const auto pack_reference = [&](const Reference& event) {
    out.natural(event.serial);
    out.natural(event.letter);
    out.near(event.latest.ns, reference.ns);
  };
  out.natural(serials_);
  for (const Unpaired& causes : unpaired_) {
    out.natural(causes.over);
    out.natural(causes.open.size());
    for (const Reference& cause : causes.open) pack_reference(cause);
  }
  out.natural(held_);
  for (const Lane& lane : lanes_) {
    for (const Event& event : lane.events) event.pack(out, *property_, reference);
  }
  out.natural(unresolved_.size());
  for (const Unresolved& unresolved : unresolved_) {
    pack_reference(unresolved.effect);
    out.natural(unresolved.pair);
  }
}

void Pairing::unpack(ByteReader& in, Instant reference) {
  const auto unpack_reference = [&] {
    return Reference{in.natural(), in.below(property_->letters().size()), {in.near(reference.ns)}};
  };
  clear();
  serials_ = in.natural();
  for (Unpaired& causes : unpaired_) {
    causes.over = in.natural();
    causes.open.resize(in.count());
    for (Reference& cause : causes.open) cause = unpack_reference();
  }
  for (size_t left = in.count(); left > 0; --left) {
    Event event;
    event.unpack(in, *property_, reference);
    hold(std::move(event));
  }
  unresolved_.resize(in.count());
  for (Unresolved& unresolved : unresolved_) unresolved = {unpack_reference(), in.below(unpaired_.size())};
}

}  // namespace skewmon::internal
