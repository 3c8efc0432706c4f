#include "engine/sweep/key_table.h"

#include <algorithm>

namespace skewmon::internal {
namespace {

// Bytes for a plain episode of two events, and for a proven one of four, so that most keys allocate once.
constexpr size_t kLeastRoom = 24;
constexpr size_t kLeastSharpRoom = 56;

}  // namespace

void KeyTable::Entry::store(std::string_view key, std::string_view packed, size_t least_room) {
  if (const size_t room = std::max(packed.size(), least_room); room > room_ || 2 * room < room_) {
    auto bytes =
        std::make_unique_for_overwrite<char[]>(key.size() + room);  // NOLINT(modernize-avoid-c-arrays)
    std::copy(key.begin(), key.end(), bytes.get());
    bytes_ = std::move(bytes);
    key_size_ = static_cast<uint16_t>(key.size());
    room_ = static_cast<uint32_t>(room);
  }
  std::copy(packed.begin(), packed.end(), bytes_.get() + key_size_);
  packed_size_ = static_cast<uint32_t>(packed.size());
}

inline size_t KeyTable::least_room() const { return property_->is_sharp() ? kLeastSharpRoom : kLeastRoom; }

KeyTable::Entry* KeyTable::find(std::string_view key) const {
  const size_t hash = ByKey()(key);
  const Part& part = parts_[part_of(hash)];
  const auto found = part.find(key, hash);
  return found == part.end() ? nullptr : found->get();
}

void KeyTable::warm(std::span<const std::string_view> keys) const {
  for (const std::string_view key : keys) parts_[part_of(ByKey()(key))].prefetch(key);
  for (const std::string_view key : keys) {
    const Entry* entry = find(key);
    if (entry == nullptr) continue;
    __builtin_prefetch(entry->packed().data() + entry->packed_size_);
    if (!entry->wakes_to_rest_) waking_.warm(*entry);
  }
}

KeyTable::Entry& KeyTable::add(std::string_view key, Budget& budget) {
  put_away();
  auto entry = std::make_unique<Entry>();
  entry->store(key, {}, least_room());
  shared_by_ = entry.get();
  entry->part_ = static_cast<uint16_t>(part_of(ByKey()(key)));
  Part& part = parts_[entry->part_];
  const size_t capacity = part.capacity();
  part.insert(std::move(entry));
  if (part.capacity() != capacity) budget.spend(kCostOfEntry * part.size());
  ++size_;
  return *shared_by_;
}

void KeyTable::erase(Entry& entry) {
  if (shared_by_ == &entry) shared_by_ = nullptr;
  state_count_ -= entry.states_;
  remove_timer(entry);
  Part& part = parts_[entry.part_];
  part.erase(part.find(entry.key()));
  --size_;
}

Run& KeyTable::bring_out(Entry& entry) {
  put_away();
  if (entry.unpacked_) {
    shared_ = std::move(entry.unpacked_);
  } else {
    shared_->unpack(entry.packed());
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
    shared_->pack(scratch_);
  }
  entry->store(entry->key(), scratch_, least_room());
}

void KeyTable::schedule(Entry& entry) {
  Run& changed = run(entry);
  // Arrivals mostly leave a proof due when it was, and setting the timer again would take it out of its
  // order.
  if (changed.parts().estimate.form() == Estimate::Form::kProven && entry.timer_place != kNoTimer &&
      !entry.wakes_to_rest_ && !changed.wakes_to_rest() && waking_.due_of(entry) == changed.next_wake())
    return;
  changed.look_ahead();
  remove_timer(entry);
  state_count_ -= entry.states_;
  entry.states_ = changed.state_count() & INT32_MAX;
  entry.wakes_to_rest_ = changed.wakes_to_rest();
  state_count_ += entry.states_;
  if (const Moment wake = changed.next_wake(); wake != Moment::never())
    (entry.wakes_to_rest_ ? resting_ : waking_).set(entry, wake);
}

void KeyTable::remove_timer(Entry& entry) {
  if (entry.timer_place != kNoTimer) (entry.wakes_to_rest_ ? resting_ : waking_).cancel(entry);
}

std::vector<const KeyTable::Entry*> KeyTable::soonest(size_t most) const {
  std::vector<const Entry*> found;
  for (const TimerQueue<Entry>* timers : {&waking_, &resting_}) {
    for (const auto& timer : timers->soonest(most - found.size())) found.push_back(timer.owner);
  }
  for (const Part& part : parts_) {
    for (auto entry = part.begin(); entry != part.end() && found.size() < most; ++entry) {
      if ((*entry)->timer_place == kNoTimer) found.push_back(entry->get());
    }
  }
  return found;
}

const Run& KeyTable::peek(const Entry& entry, Run& scratch) const {
  if (shared_by_ == &entry) return *shared_;
  if (entry.unpacked_) return *entry.unpacked_;
  scratch.unpack(entry.packed());
  return scratch;
}

std::vector<KeyTable::Entry*> KeyTable::part(size_t index) const {
  std::vector<Entry*> entries;
  if (parts_.empty()) return entries;
  entries.reserve(parts_[index].size());
  for (const std::unique_ptr<Entry>& entry : parts_[index]) entries.push_back(entry.get());
  return entries;
}

}  // namespace skewmon::internal
