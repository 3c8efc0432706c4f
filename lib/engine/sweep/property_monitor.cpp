#include "engine/sweep/property_monitor.h"

#include <algorithm>
#include <numeric>

namespace skewmon::internal {
namespace {

// With more open keys than this, most of an event's time would go in waiting for memory.
constexpr size_t kKeysInCache = 8192;
constexpr size_t kKeysAhead = 32;

enum class Record : uint8_t { kHeader, kQueuedEvent, kKey, kCount };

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

PropertyMonitor::PropertyMonitor(PropertyPtr property, std::optional<HostId> share)
    : property_(std::move(property)),
      share_(property_->spec().split ? share : std::nullopt),
      inputs_(property_->listened().size()),
      only_run_(*property_),
      keys_(*property_) {
  const std::vector<HostId>& hosts = property_->listened();
  for (const LetterInfo& info : property_->letters()) {
    input_of_.push_back(
        static_cast<uint32_t>(std::lower_bound(hosts.begin(), hosts.end(), info.host) - hosts.begin()));
    inputs_[input_of_.back()].skew = info.skew;
    Duration& notice = inputs_[input_of_.back()].notice;
    if (!info.ignorable) notice = std::min(notice, info.notice);
  }
}

void PropertyMonitor::start(Instant origin, Run::Beginning beginning) {
  origin_ = origin;
  beginning_ = beginning;
  if (!property_->spec().per_key) return only_run_.begin(origin, beginning, true);
  // With no clock running at the start, an expected key has nothing to miss.
  if (!property_->times_its_start()) return;
  for (const std::string& key : property_->spec().expected_keys) {
    if (!is_mine(key) || keys_.find(key) != nullptr) continue;
    KeyTable::Entry& entry = keys_.add(key);
    keys_.run(entry).begin(origin, beginning, true);
    keys_.schedule(entry);
  }
}

void PropertyMonitor::promise(size_t input, Instant watermark) {
  inputs_[input].watermark = std::max(inputs_[input].watermark, std::optional(watermark));
}

Frontier PropertyMonitor::frontier() const {
  Frontier frontier;
  for (size_t index = 0; index < inputs_.size(); ++index) {
    const Input& input = inputs_[index];
    if (!input.watermark) return {std::nullopt, property_->listened()[index]};
    const Instant date = *input.watermark - input.skew;
    if (!frontier.date || date < *frontier.date) frontier = {date, property_->listened()[index]};
  }
  return frontier;
}

bool PropertyMonitor::advance(std::vector<Verdict>& verdicts, size_t most) {
  const std::optional<Instant> known = frontier().date;
  if (!origin_ || !known || *known < *origin_ || finished_) return true;
  const Instant frontier = *known;
  std::array<std::string_view, kKeysAhead> keys_ahead;
  heads_.clear();
  for (uint32_t index = 0; index < inputs_.size(); ++index) {
    EventQueue& queue = inputs_[index].queue;
    queue.reclaim();
    if (!queue.empty()) heads_.emplace_back(queue.front().earliest, index);
  }
  std::make_heap(heads_.begin(), heads_.end(), std::greater<>());
  while (!heads_.empty() && heads_.front().first <= frontier) {
    const Moment before = Moment::before(heads_.front().first);
    if ((next_wake() <= before || verdicts.size() >= most) && !wake_runs(before, verdicts, most))
      return false;
    EventQueue& queue = inputs_[heads_.front().second].queue;
    if (keys_.size() > kKeysInCache) keys_.warm(queue.next_keys(keys_ahead));
    const EventQueue::Item item = queue.front();
    const std::string_view key = queue.front_key();
    queue.pop();
    if (queue.empty()) {
      heads_.front() = heads_.back();
      heads_.pop_back();
    } else {
      heads_.front().first = queue.front().earliest;
    }
    sink_first(heads_);
    deliver(item, key, heads_.empty() ? frontier : std::min(frontier, heads_.front().first), verdicts);
  }
  if (!wake_runs(Moment::at(frontier), verdicts, most)) return false;
  keys_.forget_resting(Moment::at(frontier));
  swept_ = frontier;
  if (!property_->spec().per_key && only_run_.is_finished()) {
    finished_ = true;
    for (Input& input : inputs_) input.queue = {};
  }
  return true;
}

Moment PropertyMonitor::next_wake() const {
  return property_->spec().per_key ? keys_.next_wake() : only_run_.next_wake();
}

bool PropertyMonitor::wake_runs(Moment until, std::vector<Verdict>& verdicts, size_t most) {
  for (Moment wake = next_wake(); wake <= until && verdicts.size() < most; wake = next_wake()) {
    if (property_->spec().per_key) {
      KeyTable::Entry& entry = keys_.next_to_wake();
      keys_.run(entry).advance(wake, output_);
      finish_with(entry, wake, verdicts);
    } else {
      only_run_.advance(wake, output_);
      collect({}, verdicts);
    }
  }
  return verdicts.size() < most;
}

void PropertyMonitor::deliver(const EventQueue::Item& item, std::string_view key, Instant next_event,
                              std::vector<Verdict>& verdicts) {
  const Instant origin = origin_.value_or(Instant{});
  Event event{item.earliest, item.earliest + 2 * property_->letters()[item.letter].skew, item.letter, 0, {}};
  if (event.latest < origin) return;
  if (beginning_ == Run::Beginning::kClean) event.earliest = std::max(event.earliest, origin);
  ++counts_.events;
  if (!property_->spec().per_key) {
    only_run_.offer(event, event.latest < next_event, output_);
    if (!output_.verdicts.empty() || output_.free_effects > 0) collect({}, verdicts);
    return;
  }
  if (key.empty()) {
    ++counts_.keyless_events;
    return;
  }
  keys_.forget_resting(Moment::before(item.earliest));
  KeyTable::Entry* entry = keys_.find(key);
  if (entry == nullptr) {
    if (keys_.size() >= property_->spec().max_keys) {
      if (counts_.refused_events++ == 0) first_refusal_ = event.earliest;
      last_refusal_ = std::max(last_refusal_, event.latest);
      return;
    }
    entry = &keys_.add(key);
    keys_.run(*entry).begin(std::max(event.earliest, origin),
                            event.earliest < origin ? Run::Beginning::kMidStream : Run::Beginning::kClean,
                            false);
  }
  keys_.run(*entry).offer(event, false, output_);
  finish_with(*entry, Moment::before(event.earliest), verdicts);
}

void PropertyMonitor::finish_with(KeyTable::Entry& entry, Moment moment, std::vector<Verdict>& verdicts) {
  collect(entry.key(), verdicts);
  Run& run = keys_.run(entry);
  if (const std::optional<Instant> held = run.held_from()) {
    held_[&entry] = *held;
  } else if (!held_.empty()) {
    held_.erase(&entry);
  }
  if (run.is_at_rest(moment)) {
    keys_.erase(entry);
  } else {
    keys_.schedule(entry);
  }
}

void PropertyMonitor::collect(std::string_view key, std::vector<Verdict>& verdicts) {
  counts_.free_effects += std::exchange(output_.free_effects, 0);
  for (Verdict& verdict : output_.verdicts) {
    verdict.property = property_;
    verdict.key = key;
    verdict.keys_refused = counts_.refused_events > 0 && verdict.depends_on(first_refusal_, last_refusal_);
    last_verdict_ = verdict.kind;
    ++counts_.verdicts[static_cast<size_t>(verdict.kind)];
    verdicts.push_back(std::move(verdict));
  }
  output_.verdicts.clear();
}

std::optional<Instant> PropertyMonitor::reported_through() const {
  if (!swept_) return std::nullopt;
  Instant through = *swept_;
  if (const std::optional<Instant> held = only_run_.held_from())
    through = std::min(through, *held - kNanosecond);
  for (const auto& [entry, held] : held_) through = std::min(through, held - kNanosecond);
  return through;
}

std::optional<Instant> PropertyMonitor::next_need(Duration patience) const {
  if (!origin_ || finished_) return std::nullopt;
  Moment need = next_wake();
  if (keys_.next_rest() < need) need = std::min(need, Moment::at(keys_.next_rest().instant() + patience));
  for (const Input& input : inputs_) {
    if (input.queue.empty()) continue;
    need = std::min(need, Moment::at(input.queue.front().earliest + std::min(input.notice, patience)));
  }
  return need == Moment::never() ? std::nullopt : std::optional(std::max(need.ceiling(), *origin_));
}

uint64_t PropertyMonitor::verdict_count() const {
  return std::accumulate(counts_.verdicts.begin(), counts_.verdicts.end(), uint64_t{0});
}

uint64_t PropertyMonitor::state_count() const { return keys_.state_count() + only_run_.state_count(); }

std::vector<WaitingRun> PropertyMonitor::waiting_runs(size_t most) {
  std::vector<WaitingRun> runs;
  const auto add = [&](std::string_view key, Run& run) {
    if (!run.is_finished()) runs.push_back({std::string(key), run.verdict(), run.waits()});
  };
  if (origin_ && !property_->spec().per_key) add({}, only_run_);
  for (KeyTable::Entry* entry : keys_.soonest(most)) add(entry->key(), keys_.run(*entry));
  return runs;
}

void PropertyMonitor::save(size_t part_size, absl::FunctionRef<void(std::string_view)> take) {
  std::string part;
  ByteWriter out(part);
  const auto begin_record = [&](Record record) {
    out.flush();
    if (part.size() >= part_size) take(std::exchange(part, {}));
    out.natural(static_cast<uint64_t>(record));
  };
  begin_record(Record::kHeader);
  save_date(out, origin_);
  save_date(out, swept_);
  for (const Input& input : inputs_) save_date(out, input.watermark);
  out.flag(beginning_ == Run::Beginning::kMidStream);
  out.flag(finished_);
  out.natural(static_cast<uint64_t>(last_verdict_));
  for (const uint64_t count :
       {counts_.events, counts_.keyless_events, counts_.refused_events, counts_.free_effects}) {
    out.natural(count);
  }
  for (const uint64_t count : counts_.verdicts) out.natural(count);
  out.integer(first_refusal_.ns);
  out.integer(last_refusal_.ns);
  std::string run;
  if (origin_ && !property_->spec().per_key) only_run_.save(run);
  out.text(run);

  for (const Input& input : inputs_) {
    input.queue.for_each([&](const EventQueue::Item& item, std::string_view key) {
      begin_record(Record::kQueuedEvent);
      out.natural(item.letter);
      out.integer(item.earliest.ns);
      out.text(key);
    });
  }
  keys_.for_each_packed([&](std::string_view key, std::string_view packed) {
    begin_record(Record::kKey);
    out.text(key);
    out.text(packed);
  });
  out.flush();
  take(part);
}

void PropertyMonitor::load(std::string_view part) {
  for (ByteReader in(part); !in.at_end();) {
    const auto record = static_cast<Record>(in.below(static_cast<uint64_t>(Record::kCount)));
    if (record == Record::kQueuedEvent) {
      const Letter letter = in.below(input_of_.size());
      const Instant earliest{in.integer()};
      inputs_[input_of_[letter]].queue.push(earliest, letter, in.text());
    } else if (record == Record::kKey) {
      const std::string_view key = in.text();
      if (keys_.find(key) != nullptr) throw DamagedState();
      KeyTable::Entry& entry = keys_.add(key);
      keys_.run(entry).load(in.text());
      if (const std::optional<Instant> held = keys_.run(entry).held_from()) held_[&entry] = *held;
      keys_.schedule(entry);
    } else {
      origin_ = load_date(in);
      swept_ = load_date(in);
      for (Input& input : inputs_) input.watermark = load_date(in);
      beginning_ = in.flag() ? Run::Beginning::kMidStream : Run::Beginning::kClean;
      finished_ = in.flag();
      last_verdict_ = static_cast<VerdictKind>(in.below(kVerdictKinds));
      for (uint64_t* count :
           {&counts_.events, &counts_.keyless_events, &counts_.refused_events, &counts_.free_effects}) {
        *count = in.natural();
      }
      for (uint64_t& count : counts_.verdicts) count = in.natural();
      first_refusal_.ns = in.integer();
      last_refusal_.ns = in.integer();
      if (const std::string_view run = in.text(); !run.empty()) only_run_.load(run);
    }
  }
}

}  // namespace skewmon::internal
