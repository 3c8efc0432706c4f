#pragma once

#include <vector>

#include "zone/zone.h"

namespace skewmon::internal {

// A union of zones of one size. They may overlap, but none includes another.
class ZoneSet {
 public:
  ZoneSet() = default;
  explicit ZoneSet(Zone zone) : zones_{std::move(zone)} {}

  [[nodiscard]] bool empty() const { return zones_.empty(); }
  [[nodiscard]] size_t size() const { return zones_.size(); }
  [[nodiscard]] auto begin() const { return zones_.begin(); }
  [[nodiscard]] auto end() const { return zones_.end(); }

  // Exact, also where it takes several zones together to cover one.
  [[nodiscard]] bool covers(const Zone& zone) const;
  [[nodiscard]] bool covers(const ZoneSet& other) const;

  // False when one member already includes `zone`.
  bool add(const Zone& zone);
  // Throws std::length_error when the difference falls into more than kMostPieces zones.
  void subtract(const Zone& zone);
  void subtract(const ZoneSet& other);
  // Replaces each two zones whose union is convex by that union.
  void merge();

  static constexpr size_t kMostPieces = 4096;

 private:
  std::vector<Zone> zones_;
};

}  // namespace skewmon::internal
