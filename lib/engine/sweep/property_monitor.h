// Monitors one property. It sweeps through time up to the frontier, handing events to their runs in the
// order of their earliest dates and waking runs when they are due. That order depends on the events alone,
// so the verdicts and their order do too.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <array>

#include "engine/sweep/event_queue.h"
#include "engine/sweep/key_table.h"

namespace skewmon::internal {

struct PropertyCounts {
  uint64_t events = 0;
  uint64_t keyless_events = 0;  // a per-key property has no run for them
  uint64_t refused_events = 0;  // of new keys, past max_keys
  uint64_t free_effects = 0;    // with no cause to pair with
  std::array<uint64_t, kVerdictKinds> verdicts{};
};

struct Frontier {
  std::optional<Instant> date;  // empty while a host has said nothing
  HostId held_by = 0;
};

struct WaitingRun {
  std::string key;
  VerdictKind verdict = VerdictKind::kPending;
  std::vector<Wait> waits;
};

class PropertyMonitor {
 public:
  // Of a split property, it watches just the keys of `share`, if given.
  PropertyMonitor(PropertyPtr property, std::optional<HostId> share);

  [[nodiscard]] const Property& property() const { return *property_; }

  // Events wait until this is called, once.
  void start(Instant origin, Run::Beginning beginning);
  [[nodiscard]] std::optional<Instant> origin() const { return origin_; }

  [[nodiscard]] bool began_mid_stream() const { return beginning_ == Run::Beginning::kMidStream; }

  // Each host's events come in order.
  void push(Letter letter, Instant stamp, std::string_view key) {
    const LetterInfo& info = property_->letters()[letter];
    if (info.ignorable || finished_) return;
    if (!property_->spec().per_key) key = {};
    if (is_mine(key)) inputs_[input_of_[letter]].queue.push(stamp - info.skew, letter, key);
  }
  // An input is a host, by its position in Property::listened().
  void promise(size_t input, Instant watermark);
  [[nodiscard]] std::optional<Instant> watermark(size_t input) const { return inputs_[input].watermark; }
  [[nodiscard]] size_t queued_events(size_t input) const { return inputs_[input].queue.size(); }
  [[nodiscard]] Frontier frontier() const;

  // Appends the verdicts that the frontier allows. Stops early, and returns false, once `verdicts` holds
  // `most` or more.
  bool advance(std::vector<Verdict>& verdicts, size_t most);

  // Every verdict up to this date has been reported. Empty before the frontier reaches the origin.
  [[nodiscard]] std::optional<Instant> reported_through() const;
  // The least frontier at which advance() may have a verdict, or has other work that is `patience` overdue.
  [[nodiscard]] std::optional<Instant> next_need(Duration patience) const;
  // False when advance() stopped early.
  [[nodiscard]] bool is_caught_up() const { return !swept_ || swept_ >= frontier().date; }
  [[nodiscard]] bool is_finished() const { return finished_; }

  [[nodiscard]] const PropertyCounts& counts() const { return counts_; }
  // The run's current verdict or, per key, the last verdict of any.
  [[nodiscard]] VerdictKind verdict() const {
    return property_->spec().per_key ? last_verdict_ : only_run_.verdict();
  }
  [[nodiscard]] uint64_t verdict_count() const;
  [[nodiscard]] size_t open_keys() const { return keys_.size(); }
  [[nodiscard]] uint64_t state_count() const;
  // Of a property that is not per key.
  [[nodiscard]] bool is_approximating() const { return only_run_.is_approximating(); }
  [[nodiscard]] std::vector<WaitingRun> waiting_runs(size_t most);

  // The state comes in parts of about `part_size` bytes. Load them in order into a new monitor of the same
  // property. load() throws DamagedState.
  void save(size_t part_size, absl::FunctionRef<void(std::string_view)> take);
  void load(std::string_view part);

 private:
  struct Input {
    Duration skew;
    Duration notice = kLongestDuration;  // the least of its letters'
    EventQueue queue;
    std::optional<Instant> watermark;
  };

  [[nodiscard]] bool is_mine(std::string_view key) const {
    return !share_ || property_->monitor_of(key) == *share_;
  }
  [[nodiscard]] Moment next_wake() const;
  bool wake_runs(Moment until, std::vector<Verdict>& verdicts, size_t most);
  void deliver(const EventQueue::Item& item, std::string_view key, Instant next_event,
               std::vector<Verdict>& verdicts);
  void finish_with(KeyTable::Entry& entry, Moment moment, std::vector<Verdict>& verdicts);
  void collect(std::string_view key, std::vector<Verdict>& verdicts);

  PropertyPtr property_;
  std::optional<HostId> share_;
  std::vector<Input> inputs_;
  std::vector<uint32_t> input_of_;                   // by letter
  std::vector<std::pair<Instant, uint32_t>> heads_;  // a heap of (first event, input), during advance()

  std::optional<Instant> origin_;
  Run::Beginning beginning_ = Run::Beginning::kClean;
  std::optional<Instant> swept_;
  Run only_run_;  // unless per key
  KeyTable keys_;
  absl::flat_hash_map<const KeyTable::Entry*, Instant> held_;
  RunOutput output_;

  bool finished_ = false;
  VerdictKind last_verdict_ = VerdictKind::kPending;
  PropertyCounts counts_;
  Instant first_refusal_;
  Instant last_refusal_;
};

}  // namespace skewmon::internal
