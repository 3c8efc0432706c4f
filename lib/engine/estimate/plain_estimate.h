// The events of a run since it was last as good as new, for as long as they are plain: they have one order,
// and sums of their intervals show that every timing takes the same moves and stays undecided. Most episodes
// end that way, and then no zone is ever built. Otherwise the run goes over the same events with zones.
#pragma once

#include <array>
#include <span>

#include "engine/estimate/outlook.h"
#include "engine/events/event.h"

namespace skewmon::internal {

class PlainEstimate {
 public:
  static constexpr size_t kMostSteps = 16;
  // With zones, an episode has a state for each step. So under this limit or a higher one it is not
  // approximated, and going over it again gives no verdict.
  static constexpr uint32_t kLeastMaxStates = 4 * kMostSteps;

  struct Step {
    Instant earliest;
    Instant latest;
    Instant stamp;
    Letter letter = 0;
    CauseSet unpaired = 0;

    [[nodiscard]] Event event() const { return {earliest, latest, stamp, letter, 0, {}}; }
  };

  explicit PlainEstimate(const Property& property);

  // False for a property whose episodes are never plain.
  [[nodiscard]] bool is_possible() const { return is_possible_; }
  void clear();
  // Events come in the order of `earliest`. Returns false, and changes nothing, for one that is not plain.
  [[nodiscard]] bool admit(const Event& event);

  [[nodiscard]] std::span<const Step> steps() const { return {steps_.data(), size_}; }
  // True when the events are over by `date`, and have left no trace.
  [[nodiscard]] bool is_over(Instant date) const;

  // Its `entries.never` is when some timing is first decided, either way. Only zones can say how.
  [[nodiscard]] const Outlook& outlook() const { return outlook_; }
  void refresh_outlook();
  [[nodiscard]] static Moment now() { return Moment::always(); }
  [[nodiscard]] static Moment end() { return Moment::never(); }
  [[nodiscard]] static size_t state_count() { return 1; }
  [[nodiscard]] std::vector<Wait> waits() const;
  void pack(ByteWriter& out) const;
  void unpack(ByteReader& in);

 private:
  using StepsByPair = std::array<uint8_t, 8 * sizeof(CauseSet)>;

  [[nodiscard]] Moment rest() const;
  // These three are about the step being taken, steps_[size_].
  [[nodiscard]] bool find_causes(StepsByPair& causes, bool& follows_last) const;
  [[nodiscard]] bool holds(const Guard& guard, ClockSet reset) const;
  [[nodiscard]] size_t reset_step(ClockId clock, ClockSet reset) const {
    return clock == 0 || contains(reset, clock) ? size_ : reset_at_[clock];
  }

  const Property* property_;
  bool is_possible_;
  std::array<Step, kMostSteps> steps_;
  size_t size_ = 0;
  LocationId location_;
  ClockSet was_reset_ = 0;
  std::array<uint8_t, 8 * sizeof(ClockSet)> reset_at_{};  // by clock, a step
  Instant closes_;                                        // the greatest `latest`
  Outlook outlook_;
};

}  // namespace skewmon::internal
