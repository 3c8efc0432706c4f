#include "zone/zone_set.h"

#include <algorithm>

namespace skewmon::internal {

bool ZoneSet::covers(const Zone& zone) const {
  if (std::any_of(begin(), end(), [&](const Zone& member) { return member.includes(zone); })) return true;
  ZoneSet rest(zone);
  rest.subtract(*this);
  return rest.empty();
}

bool ZoneSet::covers(const ZoneSet& other) const {
  return std::all_of(other.begin(), other.end(), [this](const Zone& zone) { return covers(zone); });
}

bool ZoneSet::add(const Zone& zone) {
  if (std::any_of(begin(), end(), [&](const Zone& member) { return member.includes(zone); })) return false;
  std::erase_if(zones_, [&](const Zone& member) { return zone.includes(member); });
  zones_.push_back(zone);
  return true;
}

void ZoneSet::subtract(const Zone& zone) {
  const Guard walls = zone.guard();
  ZoneSet rest;
  for (Zone& member : zones_) {
    if (Zone common = member; !common.constrain(walls)) {
      rest.add(member);
      continue;
    }
    for (const Constraint& wall : walls) {
      if (Zone outside = member; outside.constrain(wall.negated())) rest.add(outside);
      if (!member.constrain(wall)) break;
    }
    if (rest.size() > kMostPieces) throw std::length_error("too many zones");
  }
  zones_ = std::move(rest.zones_);
}

void ZoneSet::subtract(const ZoneSet& other) {
  for (const Zone& zone : other) {
    if (!empty()) subtract(zone);
  }
}

void ZoneSet::merge() {
  std::vector<Zone> waiting = std::move(zones_);
  zones_.clear();
  while (!waiting.empty()) {
    Zone zone = std::move(waiting.back());
    waiting.pop_back();
    const auto partner =
        std::find_if(zones_.begin(), zones_.end(), [&](const Zone& member) { return zone.unite(member); });
    if (partner == zones_.end()) {
      zones_.push_back(zone);
    } else {
      zones_.erase(partner);
      waiting.push_back(zone);
    }
  }
}

}  // namespace skewmon::internal
