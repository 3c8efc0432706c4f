#pragma once

#include "engine/events/event.h"

namespace skewmon::internal {

// An event of a sharp property as it reaches its run, which is `lookahead` before `due`.
struct Arrival {
  Instant due;  // its earliest date by its host's skew, which no later arrival's is before
  Instant earliest;
  Instant latest;
  Instant stamp;
  Letter letter = 0;
  Era era = kNoEra;
  std::string instance;
  Tie tie;
  bool is_alone = false;  // it is a clock of its own, in a pool
  // Empty on a host that has no strands. On one that has, even an event with kNoStrand can tie with others.
  std::optional<Strand> strand;

  // Of an event that was stamped before anything was declared of its clock.
  static Arrival untied(const Event& event) {
    return {event.earliest, event.earliest, event.latest, event.stamp, event.letter};
  }

  [[nodiscard]] Position position() const { return {stamp, strand.value_or(kNoStrand)}; }

  void pack(ByteWriter& out, const Property& property, Instant reference) const {
    const LetterInfo& info = property.letters()[letter];
    const bool has_usual_dates = due == stamp - info.skew && earliest == due && latest == stamp + info.skew;
    const bool has_usual_tie =
        tie == info.clock.tie && !is_alone && strand.has_value() == info.clock.has_strands;
    out.natural(4 * letter + (has_usual_dates ? 0 : kOwnDates) + (has_usual_tie ? 0 : kOwnTie));
    out.integer((stamp - reference).ns);
    out.natural(era);
    out.text(instance);
    if (!has_usual_dates) {
      for (const Instant date : {due, earliest, latest}) out.integer((date - stamp).ns);
    }
    if (!has_usual_tie) {
      pack_tie(out, tie);
      out.flag(is_alone);
      out.flag(strand.has_value());
    }
    if (strand) out.natural(*strand);
  }
  void unpack(ByteReader& in, const Property& property, Instant reference) {
    const uint32_t code = in.below(4 * property.letters().size());
    letter = code / 4;
    const LetterInfo& info = property.letters()[letter];
    stamp = reference + Duration{in.integer()};
    era = static_cast<Era>(in.natural());
    if (const std::string_view name = in.text(); !name.empty() || !instance.empty()) instance = name;
    due = earliest = stamp - info.skew;
    latest = stamp + info.skew;
    if ((code & kOwnDates) != 0) {
      for (Instant* date : {&due, &earliest, &latest}) *date = stamp + Duration{in.integer()};
    }
    tie = (code & kOwnTie) != 0 ? unpack_tie(in) : info.clock.tie;
    is_alone = (code & kOwnTie) != 0 && in.flag();
    const bool has_strand = (code & kOwnTie) != 0 ? in.flag() : info.clock.has_strands;
    strand = has_strand ? std::optional(in.natural()) : std::nullopt;
  }

 private:
  // Packed beside the letter, for what differs from its host's declaration.
  static constexpr uint32_t kOwnDates = 1;
  static constexpr uint32_t kOwnTie = 2;
};

}  // namespace skewmon::internal
