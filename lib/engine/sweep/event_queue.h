#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "analysis/machine.h"

namespace skewmon::internal {

// One host's events that wait for the frontier. Two flat buffers, so an event allocates nothing.
class EventQueue {
 public:
  struct Item {
    Instant stamp;
    Letter letter = 0;
    uint32_t key_size = 0;
  };

  [[nodiscard]] bool empty() const { return head_ == items_.size(); }
  [[nodiscard]] size_t size() const { return items_.size() - head_; }
  [[nodiscard]] const Item& front() const { return items_[head_]; }
  // Valid until the next push() or reclaim().
  [[nodiscard]] std::string_view front_key() const { return {keys_.data() + key_head_, front().key_size}; }

  // Fills `room` with the keys from the front on, unless an earlier call has returned the front's.
  std::span<const std::string_view> next_keys(std::span<std::string_view> room) {
    if (head_ < keys_told_) return {};
    room = room.first(std::min(room.size(), size()));
    for (size_t index = 0, offset = key_head_; index < room.size(); offset += room[index++].size())
      room[index] = {keys_.data() + offset, items_[head_ + index].key_size};
    keys_told_ = head_ + room.size();
    return room;
  }

  void push(Instant stamp, Letter letter, std::string_view key) {
    items_.push_back({stamp, letter, static_cast<uint32_t>(key.size())});
    if (!key.empty()) keys_.append(key);
  }
  void pop() { key_head_ += items_[head_++].key_size; }
  // Frees the room of popped events, once they are the greater part.
  void reclaim() {
    if (2 * head_ < items_.size()) return;
    items_.erase(items_.begin(), items_.begin() + static_cast<ptrdiff_t>(head_));
    keys_.erase(0, key_head_);
    head_ = key_head_ = keys_told_ = 0;
  }

  [[nodiscard]] std::span<const Item> items() const { return std::span(items_).subspan(head_); }
  // Theirs, end to end.
  [[nodiscard]] std::string_view keys() const { return std::string_view(keys_).substr(key_head_); }

 private:
  std::vector<Item> items_;
  std::string keys_;
  size_t head_ = 0;
  size_t key_head_ = 0;
  size_t keys_told_ = 0;
};

}  // namespace skewmon::internal
