// Monitors one property. It sweeps through time up to the frontier, handing events to their runs in the
// order of their earliest dates and waking runs when they are due. That order depends on the events alone,
// so the verdicts and their order do too. With a lookahead, it hands each event over that much sooner.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <array>

#include "engine/sweep/input.h"
#include "engine/sweep/key_shares.h"
#include "engine/sweep/key_table.h"

namespace skewmon::internal {

struct PropertyCounts {
  uint64_t events = 0;
  uint64_t keyless_events = 0;  // a per-key property has no run for them
  uint64_t refused_events = 0;  // of new keys, past max_keys
  uint64_t free_effects = 0;    // with no cause to pair with
  std::array<uint64_t, kVerdictKinds> verdicts{};
  uint64_t contradictions = 0;
};

// What was in force before the file was edited. After a crash, the sweep goes over dates again that it had
// judged under it, and must not do worse there.
struct FormerSettings {
  Instant until;
  uint64_t max_keys = 0;
  uint32_t max_states = 0;
  Duration largest_skew;  // of hosts that are no input any more
};

// All that a sweep is, but for its inputs and runs.
struct SweepState {
  std::optional<Instant> origin;
  Beginning beginning = Beginning::kClean;
  std::optional<Instant> swept;  // every run has been judged through this date, or holds events
  bool is_finished = false;
  VerdictKind last_verdict = VerdictKind::kPending;
  PropertyCounts counts;
  Interval refusals;  // of the refused events
  KeyShares shares{Share{}};
  std::optional<FormerSettings> former;
};

struct Frontier {
  std::optional<Instant> date;  // empty while a host has said nothing
  size_t held_by = 0;           // an input
};

struct WaitingRun {
  std::string key;
  VerdictKind verdict = VerdictKind::kPending;
  std::vector<Wait> waits;
};

class Sweep {
 public:
  explicit Sweep(PropertyPtr property, Share share = {});
  Sweep(const Sweep&) = delete;
  Sweep& operator=(const Sweep&) = delete;
  Sweep(Sweep&&) = delete;
  Sweep& operator=(Sweep&&) = delete;
  ~Sweep() = default;

  [[nodiscard]] const Property& property() const { return *property_; }
  [[nodiscard]] bool is_sharp() const { return is_sharp_; }
  // Takes a later reading of the file, in which the property differs in no more than limits, placement and
  // lines.
  void adopt(PropertyPtr property);
  // From this date on it watches other keys.
  void change_share(Share share, Instant from);

  // Events wait until this is called, once.
  void start(Instant origin, Beginning beginning);
  [[nodiscard]] std::optional<Instant> origin() const { return state_.origin; }

  // An input is a host, by its position in Property::listened().
  [[nodiscard]] std::span<const Input> inputs() const { return inputs_; }
  [[nodiscard]] Input& input(size_t index) { return inputs_[index]; }
  [[nodiscard]] size_t input_of(Letter letter) const { return input_of_[letter]; }
  [[nodiscard]] const std::string& host_of(size_t input) const {
    return property_->letters()[first_letter_[input]].name.host;
  }
  [[nodiscard]] bool needs(Letter letter, std::string_view key) const {
    return !property_->letters()[letter].ignorable && !state_.is_finished &&
           (!is_per_key_ || state_.shares.needs(key));
  }
  // Each host's events come in order.
  void push(Letter letter, Instant stamp, std::string_view key, const StampDetails& details = {}) {
    if (!needs(letter, key)) return;
    Input& input = inputs_[input_of_[letter]];
    if (input.push(letter, stamp, is_per_key_ ? key : "") && is_sharp_)
      input.details.push(input.eras.era_of(stamp), details);
  }
  // Drift does not hold across these stamps. Call before the events that follow them.
  void note_break(size_t input, Interval stamps) {
    if (is_sharp_) inputs_[input].eras.add_break(stamps, inputs_[input].watermark);
  }
  void promise(size_t input, Instant watermark) {
    inputs_[input].watermark = std::max(inputs_[input].watermark, std::optional(watermark));
  }
  // The least of the inputs', less the lookahead.
  [[nodiscard]] Frontier frontier() const;

  // Appends the verdicts that the frontier allows. Stops early, and returns false, once `verdicts` holds
  // `most` or more, or the budget is spent.
  bool advance(std::vector<Verdict>& verdicts, size_t most, Budget& budget);
  bool advance(std::vector<Verdict>& verdicts, size_t most) {
    Budget unlimited = Budget::unlimited();
    return advance(verdicts, most, unlimited);
  }
  // Only completes what a budget cut short in the middle of a run. Once it is true, a checkpoint can be made.
  bool settle(std::vector<Verdict>& verdicts, Budget& budget);

  // Those found since the last call that are worth telling: the first few, and then ever fewer.
  std::vector<Contradiction> take_contradictions() { return std::exchange(contradictions_, {}); }

  // Every verdict up to this date has been reported. Empty before the frontier reaches the origin.
  [[nodiscard]] std::optional<Instant> reported_through() const;
  // The least frontier at which advance() may have a verdict, or has other work that is `patience` overdue.
  [[nodiscard]] std::optional<Instant> next_need(Duration patience) const;
  // False when advance() stopped early.
  [[nodiscard]] bool is_caught_up() const { return !state_.swept || state_.swept >= frontier().date; }
  [[nodiscard]] bool is_finished() const { return state_.is_finished; }

  [[nodiscard]] const PropertyCounts& counts() const { return state_.counts; }
  // The run's current verdict or, per key, the last verdict of any.
  [[nodiscard]] VerdictKind verdict() const {
    return is_per_key_ ? state_.last_verdict : only_run_.verdict();
  }
  [[nodiscard]] size_t open_keys() const { return keys_.size(); }
  [[nodiscard]] uint64_t state_count() const { return keys_.state_count() + only_run_.state_count(); }
  // Of a property that is not per key.
  [[nodiscard]] bool is_approximate() const { return only_run_.is_approximate(); }
  [[nodiscard]] std::vector<WaitingRun> waiting_runs(size_t most) const;

  // For a checkpoint. The state is restored first, and then each run by `fill`; the only one has no key.
  [[nodiscard]] const SweepState& state() const { return state_; }
  [[nodiscard]] SweepState& state() { return state_; }
  [[nodiscard]] KeyTable& keys() { return keys_; }
  [[nodiscard]] Run& only_run() { return only_run_; }
  void restore_run(std::string_view key, absl::FunctionRef<void(Run&, const RunContext&)> fill);

 private:
  // A run that is being brought to a moment.
  struct Errand {
    KeyTable::Entry* entry = nullptr;  // null for the only run
    Moment moment;
  };

  Run& run_of(KeyTable::Entry* entry) { return entry == nullptr ? only_run_ : keys_.run(*entry); }
  bool sweep(Instant frontier, std::vector<Verdict>& verdicts, size_t most);
  bool catch_up(Moment until, std::vector<Verdict>& verdicts, size_t most);
  void count(Instant date);
  // To the only run, or to that of the key.
  bool deliver(const Event& event, bool is_alone, std::vector<Verdict>& verdicts);
  bool deliver(const Event& event, std::string_view key, std::vector<Verdict>& verdicts);
  bool deliver_sharply(Input& input, Interval dates, const EventQueue::Item& item, std::string_view key,
                       std::vector<Verdict>& verdicts);
  // Null for an event that has no run. These take its earliest and latest dates.
  KeyTable::Entry* entry_for(Interval dates, std::string_view key);
  KeyTable::Entry* open_key(Interval dates, std::string_view key);
  void begin_expected_keys(Share share, Instant date, Beginning beginning);
  bool conclude(Errand errand, bool is_done, std::vector<Verdict>& verdicts);
  void note_held(const KeyTable::Entry* entry, const Run& run);
  void collect(std::string_view key, std::vector<Verdict>& verdicts);
  void collect_contradictions(std::string_view key);
  [[nodiscard]] bool is_handed_over(std::string_view key, const Run& run, Moment moment) const;
  void end_handover_if_done();
  void set_limits_for(Instant date);
  [[nodiscard]] Duration largest_skew(Instant date, Duration back) const;
  [[nodiscard]] Moment next_wake() const;

  PropertyPtr analysed_;  // the runs point into it
  PropertyPtr property_;
  bool is_per_key_;
  bool is_sharp_;
  Duration lookahead_;
  std::vector<Input> inputs_;
  std::vector<uint32_t> input_of_;    // by letter
  std::vector<Letter> first_letter_;  // by input, as is the next
  std::vector<Duration> lead_time_;   // the least of its letters'
  SweepState state_;

  Run only_run_;  // unless per key
  KeyTable keys_;
  absl::flat_hash_map<const KeyTable::Entry*, Instant> held_;  // as Errand::entry
  std::vector<std::string> lost_keys_;                         // that had a run during the handover
  RunContext context_;
  Arrival arrival_;  // the last, so that its text keeps its room
  std::vector<Contradiction> contradictions_;
  uint64_t max_keys_ = 0;
  std::optional<Errand> unfinished_;
  // Of the first event of each queue, during advance(): a heap of (earliest date, input), and by input the
  // latest.
  std::vector<std::pair<Instant, size_t>> heads_;
  std::vector<Instant> head_ends_;
};

}  // namespace skewmon::internal
