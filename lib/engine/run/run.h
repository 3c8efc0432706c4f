// One run of a property: that of a key, or the only one. It leads events through their pairing to the
// estimate, has the rounds judge what that foresees, and has the verdicts explained. A sharp run gets
// arrivals in place of events, and its Foresight says when each is due.
#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <vector>

#include "engine/explain/explainer.h"
#include "engine/run/clock_standing.h"
#include "engine/run/foresight.h"
#include "engine/run/imprecision.h"
#include "engine/run/rounds.h"

namespace skewmon::internal {

// What the runs of a property work under, and where their results go.
struct RunContext {
  // Has the same ids as the runs' own, and may be from a later reading of the file.
  const Property* property = nullptr;
  uint32_t max_states = 0;
  std::function<Duration(Instant)> largest_skew;  // of the hosts listened to, around a date
  Budget budget = Budget::unlimited();
  std::vector<Verdict> verdicts;  // without property and key, which a run does not know
  uint64_t free_effects = 0;
  Instant not_before{INT64_MIN};              // no event happened before this date
  uint64_t contradiction_count = 0;           // of the property, so far
  std::vector<Contradiction> contradictions;  // those worth telling; as `verdicts`
};

enum class Beginning : uint8_t {
  kClean,      // no event lies before it
  kMidStream,  // an event whose interval spans it is tried on both sides
};

class Run {
 public:
  // All that a run is between two calls. While the estimate has no zones, the rest follows from its episode.
  struct Parts {
    explicit Parts(const Property& property) : estimate(property), rounds(property), pairing(property) {
      if (property.is_sharp()) foresight = std::make_unique<Foresight>(property, pairing);
    }

    Estimate estimate;
    Rounds rounds;
    Imprecision imprecision;
    History history;
    Pairing pairing;
    // Events that commute, while nothing else is open. They need cuts only if something else overlaps them.
    std::deque<Event> deferred;
    std::unique_ptr<Foresight> foresight;  // null unless the property is sharp
    ClockStanding clocks;
    bool is_permanent = false;  // it never rests, and goes on after a verdict even with no event in sight
  };

  explicit Run(const Property& property) : property_(&property), parts_(property) {}

  void begin(Instant date, Beginning beginning, bool is_permanent, const RunContext& context);

  // These four return false when the budget ran out first. Until resume() has returned true, only const
  // methods may then be called.
  //
  // Needs advance() to the moment before the event's earliest date, or a next_wake() past that. With
  // `is_alone`, no later event can happen before this one is over.
  [[nodiscard]] bool offer(const Event& event, bool is_alone, RunContext& context) {
    return take_plainly(event, context) || offer_to_zones(event, is_alone, context);
  }
  // For a sharp property. Here, the moment is the lookahead before the arrival is due.
  [[nodiscard]] bool offer(const Arrival& arrival, RunContext& context);
  // Needs every event that can happen by `until` and the lookahead.
  [[nodiscard]] bool advance(Moment until, RunContext& context);
  [[nodiscard]] bool resume(RunContext& context);

  // Nothing happens before this moment unless an event comes. It may be too early.
  [[nodiscard]] Moment next_wake() const {
    // What the last line comes to, for the form that most events meet.
    if (!has_zones()) return std::min(parts_.estimate.outlook().entries.never, rest_moment());
    if (!is_holding()) return std::min(next_change(), rest_moment());
    if (!parts_.foresight) return parts_.pairing.wake();
    return std::min(parts_.foresight->next_wake(),
                    parts_.pairing.held() > 0 ? Moment::never() : next_change());
  }
  // True when it is certain to be at rest at its next wake, with no verdict before.
  [[nodiscard]] bool wakes_to_rest() const {
    return !is_holding() && parts_.estimate.outlook().is_current && rest_moment() < next_change();
  }
  // Makes next_wake() exact, where that is cheap.
  void look_ahead() {
    if (!parts_.estimate.outlook().is_current && state_count() <= kCheapToScan)
      parts_.estimate.refresh_outlook();
  }
  // True when a new run would do just as well from `moment` on.
  [[nodiscard]] bool is_at_rest(Moment moment) {
    if (is_holding() || rest_moment() > moment) return false;
    if (!parts_.estimate.outlook().is_current) parts_.estimate.refresh_outlook();
    return rest_moment() <= moment;
  }
  [[nodiscard]] bool is_finished() const { return parts_.rounds.is_finished(); }
  // The date from which the run waits for `causes` to be paired.
  [[nodiscard]] std::optional<Instant> held_from() const {
    return parts_.pairing.held() > 0 && !is_finished()
               ? std::optional(parts_.pairing.horizon() - property_->spec().lookahead)
               : std::nullopt;
  }

  [[nodiscard]] bool is_approximate() const { return parts_.imprecision.marks(parts_.estimate.now()); }
  [[nodiscard]] VerdictKind verdict() const { return parts_.rounds.current().verdict; }
  [[nodiscard]] size_t state_count() const { return parts_.estimate.state_count(); }
  // Roughly the cost of pack() and unpack().
  [[nodiscard]] size_t weight() const {
    return has_zones() ? state_count() + held() + parts_.history.events().size() / 4 : 1;
  }

  [[nodiscard]] const Parts& parts() const { return parts_; }
  // For a checkpoint, which must leave them consistent.
  [[nodiscard]] Parts& parts() { return parts_; }
  // Begins with the events of a plain episode, which need not be plain any more.
  void replay(std::span<const Event> episode, bool is_permanent, const RunContext& context);
  // The same for a sharp property. Its proof is due by `proof_due`, and else shows that it rests from `rest`.
  void replay(std::span<const Arrival> episode, bool is_permanent, Moment proof_due, Moment rest);
  void pack(std::string& bytes);
  void unpack(std::string_view bytes);

 private:
  static constexpr size_t kCheapToScan = 32;

  [[nodiscard]] bool is_plain() const { return parts_.estimate.form() == Estimate::Form::kPlain; }
  [[nodiscard]] bool has_zones() const { return parts_.estimate.has_zones(); }
  // Events that the estimate has yet to get.
  [[nodiscard]] size_t held() const {
    return parts_.foresight ? parts_.foresight->size() : parts_.pairing.held();
  }
  [[nodiscard]] bool is_holding() const { return has_zones() && held() > 0; }
  [[nodiscard]] bool is_suspended() const { return parts_.estimate.form() == Estimate::Form::kSuspended; }
  [[nodiscard]] bool has_causes() const { return !property_->spec().causes.empty(); }
  void reset(Instant date);
  void start_zones(Instant date);
  bool take_plainly(const Event& event, const RunContext& context) {
    return is_plain() ? parts_.estimate.admit_plainly(event) : become_plain(event, context);
  }
  bool become_plain(const Event& event, const RunContext& context);
  void replay_with_zones(std::span<const Event> episode, Instant start, const RunContext& context);
  void leave_plain(Instant now, const RunContext& context);
  bool offer_to_zones(const Event& event, bool is_alone, RunContext& context);
  void admit_deferred(Moment now, bool all);
  void foresee_anew(std::vector<Arrival> episode);

  // Does one piece of the work in hand. False when none is left.
  bool proceed(RunContext& context);
  bool proceed_sharply(RunContext& context);
  void learn(Instant date, RunContext& context);
  void take_returning(Instant due);
  // These two return false when they have only prepared for it, and must be called again.
  bool try_to_admit(const Event& event, const RunContext& context);
  bool sharpen(Moment moment);
  void admit(const Event& event, bool is_alone);
  void prepare_for(const Event& event);
  void judge(Moment moment, RunContext& context);
  void restart_estimate(const RunContext& context);
  void report(Finding finding, RunContext& context);

  [[nodiscard]] Moment next_change() const {
    if (is_finished()) return Moment::never();
    if (is_suspended()) return parts_.rounds.current().due;
    const Outlook& outlook = parts_.estimate.outlook();
    if (!outlook.is_current && outlook.undecided_end == Moment::always()) return parts_.estimate.now();
    return std::min({parts_.rounds.next_change(outlook), parts_.estimate.end(), parts_.clocks.sharpen_at});
  }
  [[nodiscard]] Moment rest_moment() const {
    if (!property_->spec().per_key || parts_.is_permanent || !parts_.rounds.is_pending() || is_suspended())
      return Moment::never();
    const Round& round = parts_.rounds.current();
    if (!round.starts_idle) return std::max(parts_.estimate.outlook().rest, parts_.estimate.now());
    // Its events may have had to be over sooner, but a later one that is known by then can still narrow them.
    const std::optional<Instant> closes =
        parts_.foresight ? parts_.foresight->contents().closes : std::nullopt;
    return closes ? std::max(round.start, Moment::at(*closes)) : round.start;
  }

  const Property* property_;
  Parts parts_;

  // The work in hand. There is none between two calls that return true.
  Moment known_;  // every event that can happen by then has been offered
  bool is_pairing_ = false;
  std::vector<Event> ready_;  // to admit, from `admitted_` on
  size_t admitted_ = 0;
  bool round_is_new_ = false;               // the history restarts once the estimate has
  std::unique_ptr<Sharpening> sharpening_;  // for the ruling that is next, and then finished
  std::unique_ptr<Explainer> explainer_;
};

}  // namespace skewmon::internal
