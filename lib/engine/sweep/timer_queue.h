// Timers that can be cancelled, earliest first. Most are set in the order in which they are due, a fixed time
// after their events. Those wait in a plain queue, and only the others need a heap.
#pragma once

#include <algorithm>
#include <deque>
#include <utility>
#include <vector>

#include "time/time.h"

namespace skewmon::internal {

inline constexpr uint64_t kNoTimer = UINT64_MAX;

// An Owner has a key(), which orders timers of one moment, and a `timer_place` that only this changes.
template <typename Owner>
class TimerQueue {
 public:
  struct Timer {
    Moment due = Moment::never();
    Owner* owner = nullptr;  // null in the queue once it is cancelled

    bool operator<(const Timer& other) const {
      return due != other.due ? due < other.due : owner != nullptr && owner->key() < other.owner->key();
    }
  };

  // Never due, and with no owner, when there is none.
  [[nodiscard]] const Timer& first() const { return first_; }

  // Needs an owner with no timer, and a moment that is not never.
  void set(Owner& owner, Moment due) {
    const Timer timer{due, &owner};
    if (queue_.empty() || queue_.back() < timer) {
      owner.timer_place = popped_ + queue_.size();
      queue_.push_back(timer);
    } else {
      heap_.emplace_back();
      fill_hole(heap_.size() - 1, timer);
    }
    if (timer < first_) first_ = timer;
  }

  // Needs an owner whose timer is in this queue.
  void cancel(Owner& owner) {
    const uint64_t place = std::exchange(owner.timer_place, kNoTimer);
    if (place < kInHeap) {
      queue_[place - popped_].owner = nullptr;
      ++cancelled_;
      drop_cancelled();
    } else {
      const Timer last = heap_.back();
      heap_.pop_back();
      if (place - kInHeap < heap_.size()) fill_hole(place - kInHeap, last);
    }
    if (first_.owner != &owner) return;
    first_ = queue_.empty() ? Timer{} : queue_.front();
    if (!heap_.empty() && heap_.front() < first_) first_ = heap_.front();
  }

  // Needs an owner whose timer is in this queue.
  [[nodiscard]] Moment due_of(const Owner& owner) const {
    return owner.timer_place < kInHeap ? queue_[owner.timer_place - popped_].due
                                       : heap_[owner.timer_place - kInHeap].due;
  }

  // Brings the owner's timer into the processor's cache.
  void warm(const Owner& owner) const {
    if (owner.timer_place < kInHeap) __builtin_prefetch(&queue_[owner.timer_place - popped_]);
  }

  // Up to `most` timers, in order.
  [[nodiscard]] std::vector<Timer> soonest(size_t most) const {
    std::vector<Timer> found;
    for (auto timer = queue_.begin(); timer != queue_.end() && found.size() < most; ++timer) {
      if (timer->owner != nullptr) found.push_back(*timer);
    }
    std::vector<size_t> candidates(heap_.empty() ? 0 : 1, 0);
    for (size_t taken = 0; taken < most && !candidates.empty(); ++taken) {
      const auto least = std::min_element(candidates.begin(), candidates.end(),
                                          [&](size_t a, size_t b) { return heap_[a] < heap_[b]; });
      const size_t position = *least;
      candidates.erase(least);
      found.push_back(heap_[position]);
      for (size_t i = 1; i <= kFanOut && position * kFanOut + i < heap_.size(); ++i)
        candidates.push_back(position * kFanOut + i);
    }
    std::sort(found.begin(), found.end());
    found.resize(std::min(most, found.size()));
    return found;
  }

 private:
  static constexpr uint64_t kInHeap = uint64_t{1} << 63U;
  static constexpr size_t kFanOut = 4;

  // Leaves a live timer at both ends of the queue, and at least every other one between.
  void drop_cancelled() {
    for (; !queue_.empty() && queue_.front().owner == nullptr; --cancelled_, ++popped_) queue_.pop_front();
    for (; !queue_.empty() && queue_.back().owner == nullptr; --cancelled_) queue_.pop_back();
    if (2 * cancelled_ <= queue_.size()) return;
    std::erase_if(queue_, [](const Timer& timer) { return timer.owner == nullptr; });
    cancelled_ = 0;
    uint64_t place = popped_;
    for (const Timer& timer : queue_) timer.owner->timer_place = place++;
  }

  // Moves the hole up or down the heap to where `timer` belongs.
  void fill_hole(size_t hole, Timer timer) {
    const auto fill = [this](size_t position, const Timer& with) {
      heap_[position] = with;
      with.owner->timer_place = kInHeap + position;
    };
    for (; hole > 0 && timer < heap_[(hole - 1) / kFanOut]; hole = (hole - 1) / kFanOut)
      fill(hole, heap_[(hole - 1) / kFanOut]);
    for (size_t child = hole * kFanOut + 1; child < heap_.size(); child = hole * kFanOut + 1) {
      const Timer* least =
          std::min_element(&heap_[child], heap_.data() + std::min(child + kFanOut, heap_.size()));
      if (!(*least < timer)) break;
      fill(hole, *least);
      hole = static_cast<size_t>(least - heap_.data());
    }
    fill(hole, timer);
  }

  std::deque<Timer> queue_;
  uint64_t popped_ = 0;  // the place of the queue's front
  size_t cancelled_ = 0;
  std::vector<Timer> heap_;
  Timer first_;
};

}  // namespace skewmon::internal
