// What an estimate foresees if no further event comes. Rounds see no more of it than this.
#pragma once

#include <optional>
#include <vector>

#include "analysis/property.h"
#include "base/bytes.h"

namespace skewmon::internal {

// The step by which a configuration enters Never.
struct Failure {
  static constexpr Letter kTimePassing = UINT32_MAX;

  LocationId from = 0;
  Letter letter = kTimePassing;
  uint32_t index = 0;  // of the move that the letter takes, or else of the guard in VerdictSets::never

  void pack(ByteWriter& out) const {
    out.natural(from);
    out.natural(letter + 1);
    out.natural(index);
  }
  static Failure unpack(ByteReader& in) {
    const auto next = [&] { return static_cast<uint32_t>(in.natural()); };
    return {next(), next() - 1, next()};
  }
};

// When some configuration first enters Inev, and Never.
struct Entries {
  Moment inevitable = Moment::never();
  Moment never = Moment::never();
  Failure failure;  // how `never` comes about

  // Takes those of the other's that are earlier, and not after `limit`.
  void keep_earliest(const Entries& other, Moment limit) {
    if (other.inevitable <= limit) inevitable = std::min(inevitable, other.inevitable);
    if (other.never > limit || other.never >= never) return;
    never = other.never;
    failure = other.failure;
  }
};

struct Outlook {
  Entries entries;
  Moment undecided_end = Moment::always();  // the first moment with no undecided configuration
  Moment rest = Moment::always();           // from here on, the run is as good as new
  bool is_current = false;                  // otherwise the moments above may be too early
};

// Where an undecided run may be.
struct Wait {
  LocationId location = 0;
  std::optional<Instant> deadline;  // the earliest date at which waiting alone decides it
};

}  // namespace skewmon::internal
