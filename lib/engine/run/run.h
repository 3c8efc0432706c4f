// One run of a property: that of a key, or the only one. Its course leads its events to its arbiter.
#pragma once

#include "engine/run/basic_course.h"
#include "engine/run/sharp_course.h"

namespace skewmon::internal {

enum class Beginning : uint8_t {
  kClean,      // no event lies before it
  kMidStream,  // an event whose interval spans it is tried on both sides
};

class Run {
 public:
  explicit Run(const Property& property) : parts_(property) {}

  void begin(Instant date, Beginning beginning, bool is_permanent, const RunContext& context) {
    parts_.reset(date);
    parts_.is_permanent = is_permanent;
    if (!is_permanent && beginning == Beginning::kClean && parts_.estimate.can_be_plain(context.max_states))
      return parts_.foresight ? parts_.estimate.start_proven() : parts_.estimate.start_plain();
    parts_.start_zones(date);
    if (beginning == Beginning::kClean) return;
    parts_.estimate.suspend();
    parts_.rounds.put_off(Moment::at(date));
  }

  // These four return false when the budget ran out first. Until resume() has returned true, only const
  // methods may then be called.
  //
  // Needs advance() to the moment before the event's earliest date, or a next_wake() past that. With
  // `is_alone`, no later event can happen before this one is over.
  [[nodiscard]] bool offer(const Event& event, bool is_alone, RunContext& context) {
    return basic_.offer(event, is_alone, context);
  }
  // For a sharp property. Here, the moment is the lookahead before the arrival is due.
  [[nodiscard]] bool offer(const Arrival& arrival, RunContext& context) {
    return sharp_.offer(arrival, context);
  }
  // Needs every event that can happen by `until` and the lookahead.
  [[nodiscard]] bool advance(Moment until, RunContext& context) {
    return parts_.foresight ? sharp_.advance(until, context) : basic_.advance(until, context);
  }
  [[nodiscard]] bool resume(RunContext& context) {
    return parts_.foresight ? sharp_.resume(context) : basic_.resume(context);
  }

  // Nothing happens before this moment unless an event comes. It may be too early.
  [[nodiscard]] Moment next_wake() const {
    // The same, for the form that most events meet.
    if (parts_.is_plain()) return std::min(parts_.estimate.outlook().entries.never, parts_.rest_moment());
    return any_next_wake();
  }
  // True when it is certain to be at rest at its next wake, with no verdict before.
  [[nodiscard]] bool wakes_to_rest() const {
    return !is_holding() && parts_.estimate.outlook().is_current &&
           parts_.rest_moment() < parts_.next_change();
  }
  // Makes next_wake() exact, where that is cheap.
  void look_ahead() {
    if (!parts_.estimate.outlook().is_current && state_count() <= kCheapToScan)
      parts_.estimate.refresh_outlook();
  }
  // True when a new run would do just as well from `moment` on.
  [[nodiscard]] bool is_at_rest(Moment moment) {
    if (is_holding() || parts_.rest_moment() > moment) return false;
    if (!parts_.estimate.outlook().is_current) parts_.estimate.refresh_outlook();
    return parts_.rest_moment() <= moment;
  }
  [[nodiscard]] bool is_finished() const { return parts_.rounds.is_finished(); }
  // The date from which the run waits for `causes` to be paired.
  [[nodiscard]] std::optional<Instant> held_from() const {
    return parts_.pairing.held() > 0 && !parts_.is_finished()
               ? std::optional(parts_.pairing.horizon() - parts_.property->spec().lookahead)
               : std::nullopt;
  }

  [[nodiscard]] bool is_approximate() const { return parts_.imprecision.marks(parts_.estimate.now()); }
  [[nodiscard]] VerdictKind verdict() const { return parts_.rounds.current().verdict; }
  [[nodiscard]] size_t state_count() const { return parts_.estimate.state_count(); }
  // Roughly the cost of pack() and unpack().
  [[nodiscard]] size_t weight() const {
    return parts_.has_zones() ? state_count() + held() + parts_.history.events().size() / 4 : 1;
  }

  [[nodiscard]] const RunParts& parts() const { return parts_; }
  // For a checkpoint, which must leave them consistent.
  [[nodiscard]] RunParts& parts() { return parts_; }
  // Begins with the events of a plain episode, which need not be plain any more.
  void replay(std::span<const Event> episode, bool is_permanent, const RunContext& context) {
    parts_.is_permanent = is_permanent;
    basic_.replay(episode, context);
  }
  // The same for a sharp property. Its proof is due by `proof_due`, and else shows that it rests from `rest`.
  void replay(std::span<const Arrival> episode, bool is_permanent, Moment proof_due, Moment rest) {
    parts_.is_permanent = is_permanent;
    sharp_.replay(episode, proof_due, rest);
  }
  void pack(std::string& bytes) { parts_.pack(bytes); }
  void unpack(std::string_view bytes) { parts_.unpack(bytes); }

 private:
  static constexpr size_t kCheapToScan = 32;

  [[nodiscard, gnu::noinline]] Moment any_next_wake() const {
    if (!is_holding()) return std::min(parts_.next_change(), parts_.rest_moment());
    if (!parts_.foresight) return parts_.pairing.wake();
    return std::min(parts_.foresight->next_wake(),
                    parts_.pairing.held() > 0 ? Moment::never() : parts_.next_change());
  }
  // Events that the estimate has yet to get.
  [[nodiscard]] size_t held() const {
    return parts_.foresight ? parts_.foresight->size() : parts_.pairing.held();
  }
  [[nodiscard]] bool is_holding() const { return parts_.has_zones() && held() > 0; }

  RunParts parts_;
  Arbiter arbiter_{parts_};
  BasicCourse basic_{parts_, arbiter_};
  SharpCourse sharp_{parts_, arbiter_};
};

}  // namespace skewmon::internal
