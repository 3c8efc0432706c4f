#include "engine/sweep/sweep.h"

#include <algorithm>

#include "base/invariant.h"

namespace skewmon::internal {
namespace {

// With more open keys than this, most of an event's time would go in waiting for memory.
constexpr size_t kKeysInCache = 8192;
constexpr size_t kKeysAhead = 32;
constexpr uint64_t kCostOfEvent = 16;  // in units of a Budget

// Restores a least-first heap whose first item has changed.
template <typename Item>
void sink_first(std::vector<Item>& heap) {
  for (size_t parent = 0, child = 1; child < heap.size(); parent = child, child = 2 * child + 1) {
    if (child + 1 < heap.size() && heap[child + 1] < heap[child]) ++child;
    if (heap[parent] < heap[child]) return;
    std::swap(heap[parent], heap[child]);
  }
}

}  // namespace

Sweep::Sweep(PropertyPtr property, Share share)
    : analysed_(property),
      is_per_key_(property->spec().per_key),
      is_sharp_(property->is_sharp()),
      lookahead_(property->spec().lookahead),
      state_{.shares = KeyShares(share)},
      only_run_(*analysed_),
      keys_(*analysed_) {
  const std::vector<LetterInfo>& letters = property->letters();
  for (Letter letter = 0; letter < letters.size(); ++letter) {
    if (letter == 0 || letters[letter].host != letters[letter - 1].host) {
      inputs_.push_back({SkewHistory(letters[letter].skew, letters[letter].clock)});
      first_letter_.push_back(letter);
      lead_time_.push_back(kLongestDuration);
    }
    input_of_.push_back(static_cast<uint32_t>(inputs_.size() - 1));
    if (!letters[letter].ignorable)
      lead_time_.back() = std::min(lead_time_.back(), letters[letter].lead_time);
  }
  context_.largest_skew = [this](Instant date) {
    return largest_skew(date, property_->memory().longest_bound());
  };
  context_.skew_during = [this](Letter letter, Interval dates) {
    return inputs_[input_of_[letter]].skews.largest_between(dates.earliest, dates.latest);
  };
  adopt(std::move(property));
}

void Sweep::adopt(PropertyPtr property) {
  property_ = std::move(property);
  context_.property = property_.get();
  max_keys_ = property_->spec().max_keys;
  context_.max_states = property_->spec().max_states;
}

void Sweep::set_limits_for(Instant date) {
  const bool is_former = date <= state_.former->until;
  max_keys_ = std::max(property_->spec().max_keys, is_former ? state_.former->max_keys : 0);
  context_.max_states = std::max(property_->spec().max_states, is_former ? state_.former->max_states : 0);
}

Duration Sweep::largest_skew(Instant date, Duration back) const {
  Duration largest = state_.former && date <= state_.former->until ? state_.former->largest_skew : Duration{};
  for (const Input& input : inputs_) largest = std::max(largest, input.largest_skew(date, back));
  return largest;
}

void Sweep::start(Instant origin, Beginning beginning) {
  state_.origin = origin;
  state_.beginning = beginning;
  if (!is_per_key_) return only_run_.begin(origin, beginning, true, context_);
  // Keys may have changed hands while the origin was unknown.
  const std::vector<KeyShares::Period>& periods = state_.shares.periods();
  for (const auto& [share, from, until] : std::span(periods).subspan(state_.shares.first_needed())) {
    if (until && *until <= origin) continue;
    from > origin ? begin_expected_keys(share, *from, Beginning::kMidStream)
                  : begin_expected_keys(share, origin, beginning);
  }
}

void Sweep::begin_expected_keys(Share share, Instant date, Beginning beginning) {
  // With no clock running at the start, an expected key has nothing to miss.
  if (!property_->times_its_start()) return;
  for (const std::string& key : property_->spec().expected_keys) {
    if (!share.has(key) || keys_.find(key) != nullptr) continue;
    if (!state_.shares.current().has(key)) lost_keys_.push_back(key);
    KeyTable::Entry& entry = keys_.add(key, context_.budget);
    keys_.run(entry).begin(date, beginning, true, context_);
    keys_.schedule(entry);
  }
}

void Sweep::change_share(Share share, Instant from) {
  SKEWMON_INVARIANT(!unfinished_);
  state_.shares.change(share, from);
  for (size_t part = 0; part < KeyTable::kParts; ++part) {
    for (const KeyTable::Entry* entry : keys_.part(part)) {
      if (!share.has(entry->key())) lost_keys_.emplace_back(entry->key());
    }
  }
  if (state_.origin) begin_expected_keys(share, std::max(from, *state_.origin), Beginning::kMidStream);
}

void Sweep::restore_run(std::string_view key, absl::FunctionRef<void(Run&, const RunContext&)> fill) {
  if (key.empty() == is_per_key_ || (is_per_key_ && keys_.find(key) != nullptr)) throw DamagedState();
  KeyTable::Entry* entry = is_per_key_ ? &keys_.add(key, context_.budget) : nullptr;
  fill(run_of(entry), context_);
  note_held(entry, run_of(entry));
  if (entry == nullptr) return;
  if (!state_.shares.current().has(key)) lost_keys_.emplace_back(key);
  keys_.schedule(*entry);
}

Frontier Sweep::frontier() const {
  Frontier frontier;
  for (size_t index = 0; index < inputs_.size(); ++index) {
    if (inputs_[index].has_left) continue;
    const std::optional<Instant> date = inputs_[index].frontier();
    if (!date) return {std::nullopt, index};
    if (!frontier.date || *date - lookahead_ < frontier.date) frontier = {*date - lookahead_, index};
  }
  return frontier;
}

bool Sweep::settle(std::vector<Verdict>& verdicts, Budget& budget) {
  if (!unfinished_) return true;
  const Errand errand = *std::exchange(unfinished_, std::nullopt);
  context_.budget = budget;
  const bool is_done = conclude(errand, run_of(errand.entry).resume(context_), verdicts);
  budget = context_.budget;
  return is_done;
}

bool Sweep::advance(std::vector<Verdict>& verdicts, size_t most, Budget& budget) {
  if (!settle(verdicts, budget)) return false;
  const std::optional<Instant> known = frontier().date;
  if (!state_.origin || known < state_.origin || known < state_.swept || state_.is_finished) return true;
  context_.budget = budget;
  context_.contradiction_count = state_.counts.contradictions;
  const bool is_done = sweep(*known, verdicts, most);
  budget = context_.budget;
  Instant swept = *known;
  if (!is_done) {
    Moment next = unfinished_ ? unfinished_->moment : std::min(next_wake(), Moment::at(swept));
    if (!heads_.empty()) next = std::min(next, Moment::at(heads_.front().first - lookahead_));
    swept = next.instant() - kNanosecond;
  }
  state_.swept = std::max(state_.swept, std::optional(swept));
  if (!is_done) return false;
  if (state_.shares.is_handing_over() && state_.shares.released()) end_handover_if_done();
  if (!is_per_key_ && only_run_.is_finished()) {
    state_.is_finished = true;
    for (Input& input : inputs_) {
      input.queue = {};
      input.details = {};
    }
  }
  return true;
}

bool Sweep::sweep(Instant frontier, std::vector<Verdict>& verdicts, size_t most) {
  std::array<std::string_view, kKeysAhead> keys_ahead;
  head_ends_.resize(inputs_.size());
  const auto look_at_head = [this](size_t index) {
    const Interval dates = inputs_[index].interval(inputs_[index].queue.front().stamp);
    head_ends_[index] = dates.latest;
    return dates.earliest;
  };
  heads_.clear();
  for (size_t index = 0; index < inputs_.size(); ++index) {
    Input& input = inputs_[index];
    input.queue.reclaim();
    if (!input.queue.empty()) heads_.emplace_back(look_at_head(index), index);
  }
  std::sort(heads_.begin(), heads_.end());
  const Instant origin = *state_.origin;
  const Instant not_before = state_.beginning == Beginning::kClean ? origin : Instant{INT64_MIN};
  context_.not_before = not_before;
  const Duration lookahead = lookahead_;
  while (!heads_.empty() && heads_.front().first <= frontier + lookahead) {
    const size_t index = heads_.front().second;
    const Interval dates{heads_.front().first, head_ends_[index]};
    SKEWMON_INVARIANT(state_.swept < dates.earliest);
    const Moment before = Moment::before(dates.earliest - lookahead);
    if (verdicts.size() >= most || context_.budget.is_spent()) return false;
    const Moment due = is_per_key_ ? std::min(keys_.next_wake(), keys_.next_rest()) : only_run_.next_wake();
    if (due <= before && !catch_up(before, verdicts, most)) return false;
    EventQueue& queue = inputs_[index].queue;
    if (keys_.size() > kKeysInCache) keys_.warm(queue.next_keys(keys_ahead));
    const EventQueue::Item item = queue.front();
    const std::string_view key = queue.front_key();
    queue.pop();
    if (queue.empty()) {
      heads_.front() = heads_.back();
      heads_.pop_back();
    } else {
      heads_.front().first = look_at_head(index);
    }
    sink_first(heads_);
    if (is_sharp_) {
      if (!deliver_sharply(inputs_[index], {std::max(dates.earliest, not_before), dates.latest}, item, key,
                           verdicts))
        return false;
      continue;
    }
    if (dates.latest < origin) continue;
    const Event event{std::max(dates.earliest, not_before), dates.latest, item.stamp, item.letter};
    const bool is_alone = dates.latest < frontier && (heads_.empty() || dates.latest < heads_.front().first);
    if (!(is_per_key_ ? deliver(event, key, verdicts) : deliver(event, is_alone, verdicts))) return false;
  }
  return catch_up(Moment::at(frontier), verdicts, most);
}

Moment Sweep::next_wake() const { return is_per_key_ ? keys_.next_wake() : only_run_.next_wake(); }

// Wakes the runs that are due by then, and forgets those that rest.
bool Sweep::catch_up(Moment until, std::vector<Verdict>& verdicts, size_t most) {
  for (Moment wake = next_wake(); wake <= until; wake = next_wake()) {
    if (verdicts.size() >= most || context_.budget.is_spent()) return false;
    context_.budget.spend(kCostOfEvent);
    if (state_.former) set_limits_for(wake.instant());
    KeyTable::Entry* entry = is_per_key_ ? &keys_.next_to_wake() : nullptr;
    if (!conclude({entry, wake}, run_of(entry).advance(wake, context_), verdicts)) return false;
  }
  return verdicts.size() < most && keys_.forget_resting(until, context_.budget);
}

inline void Sweep::count(Instant date) {
  context_.budget.spend(kCostOfEvent);
  if (state_.former) set_limits_for(date);
  ++state_.counts.events;
}

inline bool Sweep::deliver(const Event& event, bool is_alone, std::vector<Verdict>& verdicts) {
  count(event.earliest);
  const bool is_done = only_run_.offer(event, is_alone, context_);
  return (is_done && context_.verdicts.empty() && property_->spec().causes.empty()) ||
         conclude({nullptr, Moment::before(event.earliest)}, is_done, verdicts);
}

inline KeyTable::Entry* Sweep::entry_for(Interval dates, std::string_view key) {
  if (key.empty()) {
    ++state_.counts.keyless_events;
    return nullptr;
  }
  KeyTable::Entry* entry = keys_.find(key);
  return entry != nullptr ? entry : open_key(dates, key);
}

bool Sweep::deliver(const Event& event, std::string_view key, std::vector<Verdict>& verdicts) {
  count(event.earliest);
  KeyTable::Entry* entry = entry_for({event.earliest, event.latest}, key);
  return entry == nullptr || conclude({entry, Moment::before(event.earliest)},
                                      keys_.run(*entry).offer(event, false, context_), verdicts);
}

bool Sweep::deliver_sharply(Input& input, Interval dates, const EventQueue::Item& item, std::string_view key,
                            std::vector<Verdict>& verdicts) {
  const DetailQueue::Details& details = input.details.front();
  Arrival& arrival = arrival_;
  arrival.due = arrival.earliest = dates.earliest;
  arrival.latest = dates.latest;
  arrival.stamp = item.stamp;
  arrival.letter = item.letter;
  arrival.era = details.era;
  const ClockModel& clock = input.skews.clock_of(item.stamp);
  arrival.tie = clock.tie;
  arrival.is_alone = clock.pool && details.instance.empty();
  if (!arrival.instance.empty() || !details.instance.empty()) arrival.instance = details.instance;
  // An event that was held back across an edit of the file can have a strand that its host no longer has.
  const bool has_strand = clock.has_strands || details.strand != kNoStrand;
  arrival.strand = has_strand ? std::optional(details.strand) : std::nullopt;
  if (details.skew) {
    arrival.earliest = std::max(dates.earliest, item.stamp - *details.skew);
    arrival.latest = std::min(dates.latest, item.stamp + *details.skew);
  }
  input.details.pop();
  if (arrival.latest < *state_.origin) return true;
  // An event that is dated later than it was stamped, since its host joined late, is tied to no other.
  if (input.joined && dates.earliest == *input.joined + kNanosecond) arrival.era = kNoEra;
  if (arrival.era == kNoEra || arrival.is_alone) arrival.tie.drift.reset();
  arrival.latest = std::max(arrival.latest, arrival.earliest);

  const Moment before = Moment::before(arrival.due - lookahead_);
  count(before.instant());
  KeyTable::Entry* entry = is_per_key_ ? entry_for({arrival.due, arrival.latest}, key) : nullptr;
  return (is_per_key_ && entry == nullptr) ||
         conclude({entry, before}, run_of(entry).offer(arrival, context_), verdicts);
}

KeyTable::Entry* Sweep::open_key(Interval dates, std::string_view key) {
  Instant from = *state_.origin;
  if (const KeyShares& shares = state_.shares; shares.has_changed()) {
    if (!shares.watches(key, dates)) {
      --state_.counts.events;  // it is another daemon's
      return nullptr;
    }
    from = std::max(from, shares.watched_from(key, dates.latest).value_or(from));
    if (!shares.current().has(key)) lost_keys_.emplace_back(key);
  }
  if (keys_.size() >= max_keys_) {
    if (state_.counts.refused_events++ == 0) state_.refusals.earliest = dates.earliest;
    state_.refusals.latest = std::max(state_.refusals.latest, dates.latest);
    return nullptr;
  }
  KeyTable::Entry& entry = keys_.add(key, context_.budget);
  keys_.run(entry).begin(std::max(dates.earliest, from),
                         dates.earliest < from ? Beginning::kMidStream : Beginning::kClean, false, context_);
  return &entry;
}

bool Sweep::conclude(Errand errand, bool is_done, std::vector<Verdict>& verdicts) {
  KeyTable::Entry* const entry = errand.entry;
  state_.counts.free_effects += std::exchange(context_.free_effects, 0);
  if (!context_.verdicts.empty()) collect(entry == nullptr ? std::string_view() : entry->key(), verdicts);
  if (is_sharp_) collect_contradictions(entry == nullptr ? std::string_view() : entry->key());
  if (!is_done) {
    unfinished_ = errand;
    return false;
  }
  Run& run = run_of(entry);
  note_held(entry, run);
  if (entry == nullptr) return true;
  if (run.is_at_rest(errand.moment) ||
      (state_.shares.is_handing_over() && is_handed_over(entry->key(), run, errand.moment))) {
    keys_.erase(*entry);
  } else {
    context_.budget.spend(4 * std::min(run.weight(), KeyTable::kHeaviestPacked));
    keys_.schedule(*entry);
  }
  return true;
}

inline void Sweep::note_held(const KeyTable::Entry* entry, const Run& run) {
  if (const std::optional<Instant> held = run.held_from()) {
    held_[entry] = *held;
  } else if (!held_.empty()) {
    held_.erase(entry);
  }
}

void Sweep::collect(std::string_view key, std::vector<Verdict>& verdicts) {
  const PropertyCounts& counts = state_.counts;
  for (Verdict& verdict : context_.verdicts) {
    verdict.property = property_;
    verdict.key = key;
    verdict.largest_skew = largest_skew(verdict.at, std::min(verdict.at - verdict.since, kLongestDuration) +
                                                        property_->memory().longest_bound());
    if (state_.beginning == Beginning::kMidStream) verdict.watched_from = state_.origin;
    verdict.watched_from = std::max(verdict.watched_from, state_.shares.watched_from(key, verdict.at));
    verdict.keys_refused =
        counts.refused_events > 0 && verdict.depends_on(state_.refusals.earliest, state_.refusals.latest);
    const auto rests_on = [&](std::optional<Instant> until) { return until && verdict.horizon() <= until; };
    verdict.contradicted = rests_on(verdict.clocks.loosened_until);
    verdict.approximate |= rests_on(verdict.clocks.lossy_until);
    state_.last_verdict = verdict.kind;
    ++state_.counts.verdicts[static_cast<size_t>(verdict.kind)];
    verdicts.push_back(std::move(verdict));
  }
  context_.verdicts.clear();
}

inline void Sweep::collect_contradictions(std::string_view key) {
  state_.counts.contradictions = context_.contradiction_count;
  for (Contradiction& contradiction : context_.contradictions) {
    contradiction.property = property_;
    contradiction.key = key;
    contradictions_.push_back(std::move(contradiction));
  }
  context_.contradictions.clear();
}

// True for the run of a lost key once nothing in it is older than what the key's new daemon has seen.
bool Sweep::is_handed_over(std::string_view key, const Run& run, Moment moment) const {
  const std::optional<Instant> released = state_.shares.released();
  if (!released || state_.shares.current().has(key) || run.held_from()) return false;
  const Instant date = moment.instant();
  const Round& round = run.parts().rounds.current();
  const Memory& memory = property_->memory();
  return run.is_finished() ||
         (round.verdict == VerdictKind::kPending &&
          memory.horizon(round.since, date, largest_skew(date, memory.longest_bound())) > released);
}

void Sweep::end_handover_if_done() {
  const auto is_gone = [&](const std::string& key) {
    KeyTable::Entry* entry = keys_.find(key);
    if (entry == nullptr || state_.shares.current().has(key)) return true;
    // A finished run is never looked at again.
    if (!keys_.run(*entry).is_finished()) return false;
    keys_.erase(*entry);
    return true;
  };
  while (!lost_keys_.empty() && is_gone(lost_keys_.back())) lost_keys_.pop_back();
  if (lost_keys_.empty() && state_.swept >= state_.shares.released()) state_.shares.end_handover();
}

std::optional<Instant> Sweep::reported_through() const {
  if (state_.swept < state_.origin || !state_.swept) return std::nullopt;
  Instant through = *state_.swept;
  for (const auto& [entry, held] : held_) through = std::min(through, held - kNanosecond);
  return through;
}

std::optional<Instant> Sweep::next_need(Duration patience) const {
  if (!state_.origin || state_.is_finished || unfinished_) return std::nullopt;
  Moment need = next_wake();
  // With drift, an event can settle a doubt as soon as it is known.
  const Duration hindsight = analysed_->hindsight();
  if (keys_.next_rest() < need) need = std::min(need, Moment::at(keys_.next_rest().instant() + patience));
  for (size_t index = 0; index < inputs_.size(); ++index) {
    const Input& input = inputs_[index];
    if (input.queue.empty()) continue;
    const Instant earliest = input.interval(input.queue.front().stamp).earliest;
    need = std::min(need, Moment::at(earliest + std::min(lead_time_[index], patience) - hindsight));
  }
  return need == Moment::never() ? std::nullopt : std::optional(std::max(need.ceiling(), *state_.origin));
}

std::vector<WaitingRun> Sweep::waiting_runs(size_t most) const {
  std::vector<WaitingRun> runs;
  const auto add = [&](std::string_view key, const Run& run) {
    if (!run.is_finished()) runs.push_back({std::string(key), run.verdict(), run.parts().estimate.waits()});
  };
  if (state_.origin && !is_per_key_) add({}, only_run_);
  if (keys_.size() == 0) return runs;
  Run scratch(*analysed_);
  for (const KeyTable::Entry* entry : keys_.soonest(most)) add(entry->key(), keys_.peek(*entry, scratch));
  return runs;
}

}  // namespace skewmon::internal
