// One run of a property: that of a key, or the only one. It turns what its StateSet foresees into verdicts,
// and goes from round to round.
#pragma once

#include <deque>
#include <vector>

#include "engine/estimate/plain_episode.h"
#include "engine/explain/history.h"
#include "engine/run/pairing.h"

namespace skewmon::internal {

struct RunOutput {
  std::vector<Verdict> verdicts;  // without property and key, which a run does not know
  uint64_t free_effects = 0;
};

class Run {
 public:
  enum class Beginning : uint8_t {
    kClean,      // no event lies before it
    kMidStream,  // an event whose interval spans it is tried on both sides
  };

  explicit Run(const Property& property)
      : property_(&property), plain_(property), states_(property), pairing_(property) {}

  // A run that is `kept` goes on after a verdict even with no event in sight.
  void begin(Instant date, Beginning beginning, bool kept);

  // Needs advance() to the moment before the event's earliest date, or a next_wake() past that.
  // With `is_alone`, no later event can happen before this one is over.
  void offer(const Event& event, bool is_alone, RunOutput& output) {
    if (!take_plainly(event)) offer_to_zones(event, is_alone, output);
  }
  // Needs every event that can happen by `until`.
  void advance(Moment until, RunOutput& output);

  // Nothing happens before this moment unless an event comes. It may be too early.
  [[nodiscard]] Moment next_wake() const;
  // True when it is certain to be at rest at its next wake, with no verdict before.
  [[nodiscard]] bool wakes_to_rest() const;
  // Makes next_wake() exact, where that is cheap.
  void look_ahead();
  // True when a new run would do just as well from `moment` on.
  [[nodiscard]] bool is_at_rest(Moment moment);
  [[nodiscard]] bool is_finished() const { return is_definitive(verdict_); }
  // The date from which the run waits for `causes` to be paired.
  [[nodiscard]] std::optional<Instant> held_from() const;

  [[nodiscard]] bool is_approximating() const { return approximate_; }
  [[nodiscard]] VerdictKind verdict() const { return verdict_; }
  [[nodiscard]] std::vector<Wait> waits();
  [[nodiscard]] size_t state_count() const { return is_plain_ ? 1 : states_.states().size(); }
  // Roughly the cost of save() and load().
  [[nodiscard]] size_t weight() const {
    return is_plain_ ? 1 : state_count() + pairing_.held() + history_.events().size() / 4;
  }

  void save(std::string& bytes);
  void load(std::string_view bytes);

 private:
  enum class Company : uint8_t { kUnknown, kAlone, kCommuting };

  bool take_plainly(const Event& event) {
    if (!is_plain_) return begin_plain_episode(event);
    if (plain_.is_over(event.earliest)) plain_.clear();
    return plain_.take(event);
  }
  bool begin_plain_episode(const Event& event);
  // Goes over the plain episode with zones. `now` stands in for the date of its first event.
  void build_zones(Instant now);
  void offer_to_zones(const Event& event, bool is_alone, RunOutput& output);
  void admit(const Event& event, Company company);
  // Admits the deferred events that are over before `now`, and with `all`, the others too.
  void admit_deferred(Moment now, bool all);
  void release_paired(Moment known, RunOutput& output);
  void judge(Moment until, RunOutput& output);
  void judge_moment(Moment moment, RunOutput& output);
  void report(VerdictKind kind, Moment moment, RunOutput& output);
  void end_round(VerdictKind kind, Moment moment, RunOutput& output);
  void start_round(Moment from);
  void clear_round(Moment from);
  [[nodiscard]] Moment next_change() const;
  [[nodiscard]] Moment rest_moment() const;

  const Property* property_;
  PlainEpisode plain_;
  bool is_plain_ = false;  // then the rest of this group is stale
  StateSet states_;
  History history_;
  Pairing pairing_;
  // Events that commute, while nothing else is open. They need cuts only if something else overlaps them.
  std::deque<Event> deferred_;

  VerdictKind verdict_ = VerdictKind::kPending;
  bool some_hold_ = false;
  std::optional<Failure> failure_;  // set once some timing fails
  Moment round_start_;
  // With a doubtful verdict, when the round closes. While the states are suspended, when the next starts.
  Moment due_ = Moment::never();
  Instant since_;
  uint8_t rounds_without_event_ = 0;
  bool approximate_ = false;
  bool kept_ = false;
  bool spent_ = false;  // its last round ended with no event open
};

}  // namespace skewmon::internal
