#include "monitor/key_table.h"

#include <algorithm>

namespace skewmon::internal {
namespace {

constexpr size_t kHeaviestPacked = 24;
constexpr size_t kHeapFanOut = 4;

}  // namespace

void KeyTable::Entry::store(std::string_view key, std::string_view packed) {
  auto bytes =
      std::make_unique_for_overwrite<char[]>(key.size() + packed.size());  // NOLINT(modernize-avoid-c-arrays)
  std::copy(packed.begin(), packed.end(), std::copy(key.begin(), key.end(), bytes.get()));
  bytes_ = std::move(bytes);
  key_size_ = static_cast<uint32_t>(key.size());
  packed_size_ = static_cast<uint32_t>(packed.size());
}

KeyTable::Entry* KeyTable::find(std::string_view key) const {
  const auto found = entries_.find(key);
  return found == entries_.end() ? nullptr : found->get();
}

KeyTable::Entry& KeyTable::add(std::string_view key) {
  put_away();
  auto entry = std::make_unique<Entry>();
  entry->store(key, {});
  shared_by_ = entry.get();
  entries_.insert(std::move(entry));
  return *shared_by_;
}

void KeyTable::erase(Entry& entry) {
  if (shared_by_ == &entry) shared_by_ = nullptr;
  state_count_ -= entry.states_;
  remove_timer(entry);
  entries_.erase(entries_.find(entry.key()));
}

Run& KeyTable::run(Entry& entry) {
  if (shared_by_ == &entry) return *shared_;
  put_away();
  if (entry.unpacked_) {
    shared_ = std::move(entry.unpacked_);
  } else {
    shared_->load(entry.packed());
  }
  shared_by_ = &entry;
  return *shared_;
}

void KeyTable::put_away() {
  Entry* const entry = std::exchange(shared_by_, nullptr);
  if (entry == nullptr) return;
  scratch_.clear();
  if (shared_->weight() > kHeaviestPacked) {
    entry->unpacked_ = std::exchange(shared_, std::make_unique<Run>(*property_));
  } else {
    shared_->save(scratch_);
  }
  entry->store(entry->key(), scratch_);
}

void KeyTable::schedule(Entry& entry) {
  Run& changed = run(entry);
  changed.look_ahead();
  state_count_ -= entry.states_;
  entry.states_ = changed.state_count() & INT32_MAX;
  entry.wakes_to_rest_ = changed.wakes_to_rest();
  state_count_ += entry.states_;
  const Moment wake = changed.next_wake();
  if (wake == Moment::never()) return remove_timer(entry);
  if (entry.timer_ == Entry::kNoTimer) {
    entry.timer_ = static_cast<uint32_t>(timers_.size());
    timers_.emplace_back();
  }
  place_timer(entry.timer_, {wake, &entry});
}

// Fills the hole at `position`, moving it up or down to where `timer` belongs.
void KeyTable::place_timer(size_t position, Timer timer) {
  const auto fill = [this](size_t hole, const Timer& with) {
    timers_[hole] = with;
    with.entry->timer_ = static_cast<uint32_t>(hole);
  };
  for (; position > 0 && timer < timers_[(position - 1) / kHeapFanOut];
       position = (position - 1) / kHeapFanOut) {
    fill(position, timers_[(position - 1) / kHeapFanOut]);
  }
  for (size_t child = position * kHeapFanOut + 1; child < timers_.size();
       child = position * kHeapFanOut + 1) {
    const Timer* least =
        std::min_element(&timers_[child], timers_.data() + std::min(child + kHeapFanOut, timers_.size()));
    if (!(*least < timer)) break;
    fill(position, *least);
    position = static_cast<size_t>(least - timers_.data());
  }
  fill(position, timer);
}

void KeyTable::remove_timer(Entry& entry) {
  const uint32_t position = std::exchange(entry.timer_, Entry::kNoTimer);
  if (position == Entry::kNoTimer) return;
  const Timer last = timers_.back();
  timers_.pop_back();
  if (position < timers_.size()) place_timer(position, last);
}

Moment KeyTable::next_urgent_wake() const {
  constexpr size_t kMostPassedOver = 64;
  Moment urgent = Moment::never();
  absl::InlinedVector<size_t, kMostPassedOver> passed_over;
  const auto visit = [&](size_t position) {
    if (position >= timers_.size() || timers_[position].wake >= urgent) return;
    if (timers_[position].entry->wakes_to_rest_ && passed_over.size() < kMostPassedOver) {
      passed_over.push_back(position);
    } else {
      urgent = timers_[position].wake;
    }
  };
  visit(0);
  for (size_t next = 0; next < passed_over.size(); ++next) {
    for (size_t child = 1; child <= kHeapFanOut; ++child) visit(passed_over[next] * kHeapFanOut + child);
  }
  return urgent;
}

std::vector<KeyTable::Entry*> KeyTable::soonest(size_t most) const {
  std::vector<Entry*> found;
  std::vector<size_t> candidates(timers_.empty() ? 0 : 1, 0);
  while (!candidates.empty() && found.size() < most) {
    const auto least = std::min_element(candidates.begin(), candidates.end(),
                                        [&](size_t a, size_t b) { return timers_[a] < timers_[b]; });
    const size_t position = *least;
    candidates.erase(least);
    found.push_back(timers_[position].entry);
    for (size_t i = 1; i <= kHeapFanOut && position * kHeapFanOut + i < timers_.size(); ++i) {
      candidates.push_back(position * kHeapFanOut + i);
    }
  }
  for (auto entry = entries_.begin(); entry != entries_.end() && found.size() < most; ++entry) {
    if ((*entry)->timer_ == Entry::kNoTimer) found.push_back(entry->get());
  }
  return found;
}

void KeyTable::for_each_packed(absl::FunctionRef<void(std::string_view, std::string_view)> take) {
  put_away();
  for (const std::unique_ptr<Entry>& entry : entries_) {
    scratch_.clear();
    if (entry->unpacked_) entry->unpacked_->save(scratch_);
    take(entry->key(), entry->unpacked_ ? scratch_ : entry->packed());
  }
}

}  // namespace skewmon::internal
