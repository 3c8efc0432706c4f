// The events of a sharp run, from their arrival to their admission. An event passes these stages in order:
//
//   arrived ─▶ Sequencer ─▶ Pairing ─▶ paired ──lookahead before it opens──▶ upcoming ──as it opens──▶
//   estimate
//
// The first three go as far as what has arrived allows. The last two are steps with dates, and the run takes
// them in turn with its rulings, so each ruling sees just the events that are known at its date.
#pragma once

#include <deque>

#include "engine/estimate/window.h"
#include "engine/events/clock_knowledge.h"
#include "engine/events/sequencer.h"
#include "engine/run/pairing.h"

namespace skewmon::internal {

class Foresight {
 public:
  // At one date, they go in this order.
  enum class Errand : uint8_t {
    kLearn,
    kAdmit,
    kReturn,  // the next arrival comes so long after the last that its key may be at rest in between
    kWait,    // for arrivals that may change the order of those here
  };
  struct Step {
    Instant date;
    Errand errand = Errand::kWait;

    friend auto operator<=>(const Step&, const Step&) = default;
  };
  struct Contents {
    std::deque<Arrival> arrived;
    std::deque<Event> paired;
    std::deque<Event> upcoming;
    std::optional<Instant> closes;  // the events that are past `arrived` are over by then
  };

  // `pairing` must outlive this.
  Foresight(const Property& property, Pairing& pairing)
      : property_(&property), pairing_(&pairing), sequencer_(property), knowledge_(property) {}

  void clear();
  void offer(Arrival arrival) { held_.arrived.push_back(std::move(arrival)); }
  // Moves one event on through the first stages, given every arrival that is due by `known`. False when none
  // can.
  bool sort_next(Moment known, uint64_t& free_effects);
  // Needs that sort_next() has returned false. Empty when no event is here.
  [[nodiscard]] std::optional<Step> next_step() const;
  // When sort_next() or a step may be able to go on, with no further arrival.
  [[nodiscard]] Moment next_wake() const;

  // One for each errand but kWait. With `is_untied`, no drift holds with the events before.
  ClockKnowledge::Lesson learn_next(ClockKnowledge::SkewDuring skew_during);
  void drop_admitted() { held_.upcoming.pop_front(); }
  void take_returning(bool is_untied);
  // For an estimate that has forgotten all but the events of this window.
  void forget_before(const Window& window);

  [[nodiscard]] size_t size() const {
    return held_.arrived.size() + sequencer_.held() + pairing_->held() + held_.paired.size() +
           held_.upcoming.size();
  }
  // Without ties, events that have not opened narrow nothing. They can outlast a `drift` in the file.
  [[nodiscard]] bool has_ties() const {
    return property_->has_drift() || !knowledge_.contents().clocks.empty();
  }
  [[nodiscard]] const std::deque<Event>& upcoming() const { return held_.upcoming; }

  // For a checkpoint.
  [[nodiscard]] const Contents& contents() const { return held_; }
  [[nodiscard]] const Sequencer& sequencer() const { return sequencer_; }
  [[nodiscard]] const ClockKnowledge& knowledge() const { return knowledge_; }
  void restore(Contents contents, Sequencer::Contents sequenced, ClockKnowledge::Contents known,
               TimingFront::Contents front);
  void pack(ByteWriter& out, Instant reference) const;
  void unpack(ByteReader& in, Instant reference);

 private:
  [[nodiscard]] Duration lookahead() const { return property_->spec().lookahead; }
  [[nodiscard]] bool is_returning() const;
  void sequence_next();
  bool pair_next(Moment known, uint64_t& free_effects);

  const Property* property_;
  Pairing* pairing_;
  Contents held_;
  Sequencer sequencer_;
  ClockKnowledge knowledge_;
};

}  // namespace skewmon::internal
