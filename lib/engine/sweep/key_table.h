// The runs of a per-key property, and when each must next be looked at.
//
// A waiting run is a few dozen bytes. It is unpacked into one shared Run to be worked on, so a key costs
// no containers of its own.
#pragma once

#include <absl/container/flat_hash_set.h>

#include <memory>
#include <string>
#include <vector>

#include "base/text.h"
#include "engine/run/run.h"
#include "engine/sweep/timer_queue.h"

namespace skewmon::internal {

class KeyTable {
 public:
  class Entry {
   public:
    [[nodiscard]] std::string_view key() const { return {bytes_.get(), key_size_}; }

    uint64_t timer_place = kNoTimer;

   private:
    friend KeyTable;

    [[nodiscard]] std::string_view packed() const { return {bytes_.get() + key_size_, packed_size_}; }
    void store(std::string_view key, std::string_view packed, size_t least_room);

    std::unique_ptr<char[]> bytes_;  // NOLINT(modernize-avoid-c-arrays): the key, then the packed run
    std::unique_ptr<Run> unpacked_;  // instead of the packed run, when that would be slow to pack
    uint16_t key_size_ = 0;
    uint16_t part_ = 0;
    uint32_t packed_size_ = 0;
    uint32_t room_ = 0;  // after the key
    uint32_t states_ : 31 = 0;
    bool wakes_to_rest_ : 1 = false;
  };

  // By Run::weight(). A heavier run stays unpacked.
  static constexpr size_t kHeaviestPacked = 24;

  explicit KeyTable(const Property& property)
      : property_(&property),
        parts_(property.spec().per_key ? kParts : 0),
        shared_(std::make_unique<Run>(property)) {}

  [[nodiscard]] size_t size() const { return size_; }
  [[nodiscard]] uint64_t state_count() const { return state_count_; }
  [[nodiscard]] Entry* find(std::string_view key) const;
  // Brings these keys' entries into the processor's cache together, which costs little more than one.
  void warm(std::span<const std::string_view> keys) const;
  // The caller must begin or restore the new entry's run.
  Entry& add(std::string_view key, Budget& budget);
  void erase(Entry& entry);

  // The run stays valid until another entry's is asked for. After changing it, call schedule().
  Run& run(Entry& entry) { return shared_by_ == &entry ? *shared_ : bring_out(entry); }
  void schedule(Entry& entry);

  // Erases the entries that are at rest by `moment`. False when the budget ran out first.
  [[nodiscard]] bool forget_resting(Moment moment, Budget& budget) {
    for (; resting_.first().due <= moment; budget.spend(kCostOfEntry)) {
      if (budget.is_spent()) return false;
      erase(*resting_.first().owner);
    }
    return true;
  }
  [[nodiscard]] Moment next_rest() const { return resting_.first().due; }
  // No run wakes for anything but rest before this.
  [[nodiscard]] Moment next_wake() const { return waking_.first().due; }
  // Of keys that wake at one moment, the least goes first. Needs a next_wake().
  [[nodiscard]] Entry& next_to_wake() const { return *waking_.first().owner; }
  // Up to `most` entries, first those that wake soonest.
  [[nodiscard]] std::vector<const Entry*> soonest(size_t most) const;
  // The entry's run where it is, or a copy in `scratch`. The table stays as it is.
  [[nodiscard]] const Run& peek(const Entry& entry, Run& scratch) const;

  // The entries lie in parts, so that neither a walk over them nor their growth has to be done at once.
  static constexpr size_t kParts = 256;
  [[nodiscard]] std::vector<Entry*> part(size_t index) const;

 private:
  static constexpr uint64_t kCostOfEntry = 16;  // in units of a Budget

  struct ByKey {
    using is_transparent = void;  // NOLINT(readability-identifier-naming): Abseil looks for this name
    static std::string_view key(std::string_view key) { return key; }
    static std::string_view key(const std::unique_ptr<Entry>& entry) { return entry->key(); }
    size_t operator()(const auto& item) const { return absl::HashOf(as_absl(key(item))); }
    bool operator()(const auto& a, const auto& b) const { return is_same_short_text(key(a), key(b)); }
  };

  using Part = absl::flat_hash_set<std::unique_ptr<Entry>, ByKey, ByKey>;

  // The set itself goes by the low bits.
  static size_t part_of(size_t hash) { return hash / (SIZE_MAX / kParts + 1); }
  [[nodiscard]] size_t least_room() const;
  Run& bring_out(Entry& entry);
  void put_away();
  void remove_timer(Entry& entry);

  const Property* property_;
  std::vector<Part> parts_;  // none unless per key
  size_t size_ = 0;
  TimerQueue<Entry> waking_;
  TimerQueue<Entry> resting_;
  std::unique_ptr<Run> shared_;
  Entry* shared_by_ = nullptr;
  std::string scratch_;
  uint64_t state_count_ = 0;
};

}  // namespace skewmon::internal
