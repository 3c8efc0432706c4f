#pragma once

#include "base/bytes.h"
#include "zone/zone.h"

namespace skewmon::internal {

// Without the diagonal, which is all zero. It lies at every `size + 1`th cell.
inline void pack_zone(ByteWriter& out, const Zone& zone) {
  const std::span<const Bound> cells = zone.cells();
  for (size_t first = 1; first < cells.size(); first += zone.size() + 1) {
    for (const Bound bound : cells.subspan(first, zone.size())) out.near(bound.raw(), 0);
  }
}

inline Zone unpack_zone(ByteReader& in, ClockId size) {
  Zone zone = Zone::zero(size);
  const std::span<Bound> cells = zone.cells();
  for (size_t first = 1; first < cells.size(); first += size + 1) {
    for (Bound& bound : cells.subspan(first, size)) bound = Bound::from_raw(in.near(0));
  }
  return zone;
}

}  // namespace skewmon::internal
