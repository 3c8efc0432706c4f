#include "zone/zone.h"

#include <algorithm>

#include "base/invariant.h"

namespace skewmon::internal {
namespace {

// Calls `work` with the size, as a constant for the common ones so that its loops unroll.
template <typename Work>
void with_size(ClockId size, Work work) {
  if (size == 3) return work(std::integral_constant<size_t, 3>());
  if (size == 4) return work(std::integral_constant<size_t, 4>());
  work(size_t{size});
}

}  // namespace

Zone Zone::everything(ClockId size) {
  Zone zone(size, Bound::none());
  for (ClockId clock = 0; clock < size; ++clock)
    zone.cell(0, clock) = zone.cell(clock, clock) = Bound::at_most(0);
  return zone;
}

Zone Zone::unbounded(ClockId size) {
  Zone zone(size, Bound::none());
  for (ClockId clock = 0; clock < size; ++clock) zone.cell(clock, clock) = Bound::at_most(0);
  return zone;
}

std::optional<Zone> Zone::of(ClockId size, const Guard& constraints) {
  Zone zone = unbounded(size);
  for (const Constraint& c : constraints)
    zone.cell(c.left, c.right) = std::min(zone.bound(c.left, c.right), c.bound);
  for (ClockId via = 0; via < size; ++via) {
    for (ClockId from = 0; from < size; ++from) {
      for (ClockId to = 0; to < size; ++to)
        zone.cell(from, to) = std::min(zone.bound(from, to), zone.bound(from, via) + zone.bound(via, to));
      if (zone.bound(from, from) < Bound::at_most(0)) return std::nullopt;
    }
  }
  return zone;
}

bool Zone::is_tight() const {
  // The sum of two far bounds may overflow, and then says nothing.
  const auto is_far = [](Bound b) { return b.is_none() || std::abs(b.value()) > INT64_MAX / 8; };
  for (ClockId via = 0; via < size_; ++via) {
    if (bound(via, via) != Bound::at_most(0)) return false;
    for (ClockId from = 0; from < size_; ++from) {
      for (ClockId to = 0; to < size_ && !is_far(bound(from, via)); ++to) {
        if (!is_far(bound(via, to)) && bound(from, via) + bound(via, to) < bound(from, to)) return false;
      }
    }
  }
  return true;
}

bool Zone::includes(const Zone& other) const {
  return std::equal(cells().begin(), cells().end(), other.cells().begin(), std::greater_equal<>());
}

Guard Zone::guard() const {
  // Bounds on single clocks go first: they read best, and imply most diagonals.
  Guard kept;
  Zone carved = everything(size_);
  for (const bool diagonal : {false, true}) {
    for (ClockId left = 0; left < size_; ++left) {
      for (ClockId right = 0; right < size_; ++right) {
        const Constraint constraint{left, right, bound(left, right)};
        if (constraint.is_diagonal() != diagonal || carved.implies(constraint)) continue;
        if (carved.constrain(constraint)) kept.push_back(constraint);
      }
    }
  }
  for (size_t i = kept.size(); i-- > 0;) {
    Guard others = kept;
    others.erase(others.begin() + static_cast<ptrdiff_t>(i));
    Zone without = everything(size_);
    if (without.constrain(others) && without.implies(kept[i])) kept = others;
  }
  return kept;
}

bool Zone::tighten(const Constraint& constraint) {
  SKEWMON_INVARIANT(is_tight());
  if (!allows(constraint)) return false;
  // Only paths through the new bound can be shorter. Its column and row stay as they are, since no cycle is
  // negative, so updating in place is safe.
  with_size(size_, [cells = cells_.data(), constraint](auto size) {
    const Bound* const onward = cells + constraint.right * size;
    for (size_t from = 0; from < size; ++from) {
      Bound* const row = cells + from * size;
      const Bound through = row[constraint.left] + constraint.bound;
      if (through >= row[constraint.right]) continue;
      for (size_t to = 0; to < size; ++to) row[to] = std::min(row[to], through + onward[to]);
    }
  });
  return true;
}

bool Zone::intersect(const Zone& other) {
  for (ClockId left = 0; left < size_; ++left) {
    for (ClockId right = 0; right < size_; ++right) {
      if (!constrain(Constraint{left, right, other.bound(left, right)})) return false;
    }
  }
  return true;
}

void Zone::elapse() {
  SKEWMON_INVARIANT(is_tight());
  for (ClockId clock = 1; clock < size_; ++clock) cell(clock, 0) = Bound::none();
}

void Zone::rewind() {
  SKEWMON_INVARIANT(is_tight());
  for (ClockId clock = 1; clock < size_; ++clock) {
    Bound lowest = Bound::at_most(0);
    for (ClockId other = 1; other < size_; ++other) lowest = std::min(lowest, bound(other, clock));
    cell(0, clock) = lowest;
  }
}

bool Zone::rewind_strictly() {
  rewind();
  Guard short_of_the_end;
  for (ClockId clock = 1; clock < size_; ++clock) {
    const Bound upper = bound(clock, 0);
    if (!upper.is_none()) short_of_the_end.push_back({clock, 0, Bound::below(upper.value())});
  }
  return constrain(short_of_the_end);
}

void Zone::reset(ClockId clock) {
  SKEWMON_INVARIANT(is_tight());
  with_size(size_, [cells = cells_.data(), clock](auto size) {
    for (size_t other = 0; other < size; ++other) {
      cells[clock * size + other] = cells[other];
      cells[other * size + clock] = cells[other * size];
    }
    cells[clock * size + clock] = Bound::at_most(0);
  });
}

void Zone::forget(ClockId clock) {
  SKEWMON_INVARIANT(is_tight());
  with_size(size_, [cells = cells_.data(), clock](auto size) {
    for (size_t other = 0; other < size; ++other) {
      cells[clock * size + other] = Bound::none();
      cells[other * size + clock] = cells[other * size];
    }
    cells[clock * size + clock] = Bound::at_most(0);
  });
}

void Zone::shift(ClockId clock, int64_t amount) {
  SKEWMON_INVARIANT(is_tight());
  for (ClockId other = 0; other < size_; ++other) {
    if (other == clock) continue;
    cell(clock, other) = bound(clock, other) + Bound::at_most(amount);
    cell(other, clock) = bound(other, clock) + Bound::at_most(-amount);
  }
}

void Zone::enclose(const Zone& other) {
  SKEWMON_INVARIANT(is_tight());
  for (size_t i = 0; i < cells_.size(); ++i) cells()[i] = std::max(cells()[i], other.cells()[i]);
}

// The hull adds something if it has a valuation that breaks a bound of this zone and one of the other.
bool Zone::unite(const Zone& other) {
  const auto hull = [&](ClockId left, ClockId right) {
    return std::max(bound(left, right), other.bound(left, right));
  };
  const auto breaks_other_too = [&](const Constraint& outside) {
    for (ClockId left = 0; left < size_; ++left) {
      const Bound through = hull(left, outside.left) + outside.bound;
      for (ClockId right = 0; right < size_; ++right) {
        const Bound theirs = other.bound(left, right);
        if (theirs < bound(left, right) && theirs < through + hull(outside.right, right)) return true;
      }
    }
    return false;
  };
  for (ClockId left = 0; left < size_; ++left) {
    for (ClockId right = 0; right < size_; ++right) {
      const Constraint own{left, right, bound(left, right)};
      if (!other.implies(own) && breaks_other_too(own.negated())) return false;
    }
  }
  enclose(other);
  return true;
}

void Zone::widen(ClockId clock, int64_t amount) {
  SKEWMON_INVARIANT(is_tight() && amount >= 0);
  for (ClockId other = 0; other < size_; ++other) {
    if (other == clock) continue;
    cell(clock, other) = bound(clock, other) + Bound::at_most(amount);
    cell(other, clock) = bound(other, clock) + Bound::at_most(amount);
  }
}

Zone Zone::with_clock(ClockId added) const {
  Zone larger(size_ + 1, Bound::none());
  larger.cell(added, added) = Bound::at_most(0);
  for (ClockId row = 0; row < size_; ++row) {
    const Bound* const from = cells_.data() + size_t{row} * size_;
    Bound* const to = &larger.cell(row < added ? row : row + 1, 0);
    for (ClockId column = 0; column < size_; ++column)
      to[column < added ? column : column + 1] = from[column];
  }
  return larger;
}

Zone Zone::without_clock(ClockId dropped) const {
  Zone smaller(size_ - 1, Bound::none());
  for (ClockId row = 0; row < smaller.size_; ++row) {
    const Bound* const from = cells_.data() + size_t{row < dropped ? row : row + 1} * size_;
    Bound* const to = &smaller.cell(row, 0);
    for (ClockId column = 0; column < smaller.size_; ++column)
      to[column] = from[column < dropped ? column : column + 1];
  }
  return smaller;
}

}  // namespace skewmon::internal
