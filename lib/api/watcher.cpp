#include <skewmon/client.h>

#include <deque>

#include "client/verdict_reader.h"
#include "convert.h"

namespace skewmon {

class Watcher::Impl {
 public:
  Impl(const std::string& directory, uint64_t from) : reader_(directory, from, std::nullopt) {}

  std::optional<Entry> next(internal::Duration timeout) {
    const internal::Duration deadline = internal::steady_now() + timeout;
    while (ready_.empty()) {
      const std::optional<std::vector<v1::Entry>> entries = reader_.read(deadline - internal::steady_now());
      if (!entries) return std::nullopt;
      for (const v1::Entry& entry : *entries) keep(entry);
    }
    Entry entry = std::move(ready_.front());
    ready_.pop_front();
    return entry;
  }

 private:
  void keep(const v1::Entry& entry) {
    if (entry.has_verdict())
      ready_.push_back({entry.number(), entry.source(), internal::to_public(entry.verdict())});
    if (entry.has_notice())
      ready_.push_back({entry.number(), entry.source(), internal::to_public(entry.notice())});
  }

  internal::VerdictReader reader_;
  std::deque<Entry> ready_;
};

Watcher::Watcher(const std::string& directory, uint64_t from)
    : impl_(std::make_unique<Impl>(directory.empty() ? internal::default_directory() : directory, from)) {}

Watcher::Watcher(Watcher&&) noexcept = default;
Watcher& Watcher::operator=(Watcher&&) noexcept = default;
Watcher::~Watcher() = default;

std::optional<Entry> Watcher::next(std::chrono::milliseconds timeout) {
  constexpr int64_t kLongestMs = internal::kLongestDuration.ns / internal::kMillisecond.ns;
  return impl_->next(std::clamp<int64_t>(timeout.count(), 0, kLongestMs) * internal::kMillisecond);
}

}  // namespace skewmon
