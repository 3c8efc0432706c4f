#include <skewmon/client.h>
#include <sys/eventfd.h>

#include <condition_variable>
#include <mutex>
#include <thread>

#include "base/error.h"
#include "base/file.h"
#include "client/pusher.h"
#include "time/event_checks.h"

namespace skewmon {

using internal::Duration;

class Emitter::Impl {
 public:
  Impl(const std::string& directory, std::function<void(const Refusal&)> on_refusal, size_t capacity)
      : on_refusal_(std::move(on_refusal)),
        capacity_(capacity),
        wake_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)),
        pusher_(directory) {
    if (!wake_.is_open()) throw std::runtime_error("cannot create an emitter: " + internal::last_os_error());
    thread_ = std::thread([this] { deliver(); });
  }
  Impl(const Impl&) = delete;
  Impl& operator=(const Impl&) = delete;
  Impl(Impl&&) = delete;
  Impl& operator=(Impl&&) = delete;
  ~Impl() {
    flush(std::chrono::seconds(1));
    {
      const std::lock_guard lock(mutex_);
      stopping_ = true;
    }
    eventfd_write(wake_.get(), 1);
    thread_.join();
  }

  bool emit(std::optional<int64_t> stamp_ns, std::string_view action, std::string_view key,
            const StampDetails& details) {
    try {
      internal::check_action_text(action);
      internal::check_key(key);
      if (!details.instance.empty()) internal::check_instance(details.instance);
    } catch (const internal::InputError& error) {
      if (on_refusal_) on_refusal_({std::string(action), std::string(key), error.what()});
      return lose(&Counts::refused, std::unique_lock(mutex_));
    }
    std::unique_lock lock(mutex_);
    if (counts_.pending >= capacity_) return lose(&Counts::dropped, std::move(lock));
    // Reading the clock under the lock keeps the buffer in order of time.
    filling_.events.push_back({internal::steady_now(), stamp_ns, details.skew,
                               static_cast<uint16_t>(action.size()), static_cast<uint16_t>(key.size()),
                               static_cast<uint16_t>(details.instance.size())});
    filling_.text.append(action).append(key);
    if (!details.instance.empty()) filling_.text.append(details.instance);
    ++counts_.pending;
    ++queued_;
    wake(std::move(lock));
    return true;
  }

  bool flush(std::chrono::milliseconds timeout) {
    std::unique_lock lock(mutex_);
    const uint64_t goal = queued_;
    return progress_.wait_for(lock,
                              std::min<std::chrono::milliseconds>(timeout, std::chrono::hours(24 * 365)),
                              [&] { return answered_ >= goal; });
  }

  Counts counts() const {
    const std::lock_guard lock(mutex_);
    return counts_;
  }

 private:
  struct Buffered {
    Duration happened;
    std::optional<int64_t> stamp_ns;
    std::optional<std::chrono::nanoseconds> skew;
    uint16_t action_size = 0;
    uint16_t key_size = 0;
    uint16_t instance_size = 0;
  };
  struct Buffer {
    std::vector<Buffered> events;
    std::string text;  // each action, then its key and its instance
    std::optional<Duration> lost_since;
    size_t next_event = 0;
    size_t next_text = 0;

    [[nodiscard]] bool has_work() const { return next_event < events.size() || lost_since; }
  };

  bool lose(uint64_t Counts::*count, std::unique_lock<std::mutex> lock) {
    ++(counts_.*count);
    if (!filling_.lost_since) {
      filling_.lost_since = internal::steady_now();
      ++queued_;
    }
    wake(std::move(lock));
    return false;
  }

  void wake(std::unique_lock<std::mutex> lock) {
    if (!std::exchange(sleeping_, false)) return;
    lock.unlock();
    eventfd_write(wake_.get(), 1);
  }

  void deliver() {
    for (;;) {
      {
        const std::lock_guard lock(mutex_);
        if (stopping_) return;
        // While a push is on its way, events gather into the next, which is what makes batches.
        if (!draining_.has_work() &&
            (pusher_.is_idle() || filling_.events.size() >= internal::Pusher::kEventsPerPush)) {
          draining_.events.clear();
          draining_.text.clear();
          draining_.next_event = draining_.next_text = 0;
          std::swap(draining_, filling_);
        }
        sleeping_ = !draining_.has_work() && pusher_.is_idle();
      }
      if (draining_.has_work() && pusher_.has_room()) {
        send_next();
        continue;
      }
      pusher_.wait(
          internal::kMinute, [this](const auto& push, const auto& result) { take_result(push, result); },
          wake_.get());
      eventfd_t ignored = 0;
      eventfd_read(wake_.get(), &ignored);
    }
  }

  void send_next() {
    v1::Push push = pusher_.blank();
    const Duration now = internal::steady_now();
    push.set_sent_monotonic_ns(now.ns);
    if (const std::optional<Duration> since = std::exchange(draining_.lost_since, std::nullopt)) {
      push.set_dropped_since_monotonic_ns(since->ns);
    }
    while (draining_.next_event < draining_.events.size() &&
           push.events_size() < internal::Pusher::kEventsPerPush) {
      const Buffered& buffered = draining_.events[draining_.next_event++];
      const char* const text = draining_.text.data() + draining_.next_text;
      draining_.next_text += buffered.action_size + buffered.key_size + buffered.instance_size;
      v1::Event& event = *push.add_events();
      event.mutable_action()->assign(text, buffered.action_size);
      event.mutable_key()->assign(text + buffered.action_size, buffered.key_size);
      event.set_age_ns(static_cast<uint64_t>((now - buffered.happened).ns));
      if (buffered.stamp_ns) event.set_stamp_ns(*buffered.stamp_ns);
      if (buffered.instance_size > 0)
        event.set_instance(text + buffered.action_size + buffered.key_size, buffered.instance_size);
      if (buffered.skew) event.set_skew_ns(buffered.skew->count());
    }
    push.set_more(draining_.has_work() || push.events_size() >= internal::Pusher::kEventsPerPush / 8);
    pusher_.send(std::move(push));
  }

  void take_result(const v1::Push& push, const v1::PushResult& result) {
    for (const v1::PushResult::Refusal& refusal : result.refusals()) {
      const v1::Event& event = push.events(static_cast<int>(refusal.event()));
      if (on_refusal_) on_refusal_({event.action(), event.key(), refusal.reason()});
    }
    const auto events = static_cast<uint64_t>(push.events_size());
    const auto refused = static_cast<uint64_t>(result.refusals_size());
    const std::lock_guard lock(mutex_);
    counts_.accepted += events - refused;
    counts_.refused += refused;
    counts_.pending -= events;
    answered_ += events + (push.has_dropped_since_monotonic_ns() ? 1 : 0);
    progress_.notify_all();
  }

  std::function<void(const Refusal&)> on_refusal_;
  size_t capacity_;
  internal::FileDescriptor wake_;

  mutable std::mutex mutex_;  // guards this group
  std::condition_variable progress_;
  Buffer filling_;
  Counts counts_;
  uint64_t queued_ = 0;  // with the next, events and reports of loss
  uint64_t answered_ = 0;
  bool sleeping_ = false;
  bool stopping_ = false;

  internal::Pusher pusher_;  // these two belong to the thread
  Buffer draining_;
  std::thread thread_;
};

Emitter::Emitter(const std::string& directory, std::function<void(const Refusal&)> on_refusal,
                 size_t capacity)
    : impl_(std::make_unique<Impl>(directory.empty() ? internal::default_directory() : directory,
                                   std::move(on_refusal), capacity)) {}

Emitter::~Emitter() = default;

bool Emitter::emit(std::string_view action, std::string_view key) { return emit(action, key, {}); }

bool Emitter::emit(std::string_view action, std::string_view key, const StampDetails& details) {
  return impl_->emit(std::nullopt, action, key, details);
}

bool Emitter::emit_at(Time stamp, std::string_view action, std::string_view key) {
  return emit_at(stamp, action, key, {});
}

bool Emitter::emit_at(Time stamp, std::string_view action, std::string_view key,
                      const StampDetails& details) {
  return impl_->emit(stamp.time_since_epoch().count(), action, key, details);
}

bool Emitter::flush(std::chrono::milliseconds timeout) { return impl_->flush(timeout); }

Emitter::Counts Emitter::counts() const { return impl_->counts(); }

}  // namespace skewmon
