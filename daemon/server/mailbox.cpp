#include "server/mailbox.h"

#include <sys/eventfd.h>

namespace skewmon::internal {
namespace {

constexpr size_t kMostWaitingEvents = 1U << 19U;
constexpr size_t kDeliveredEventsPerStep = 4096;
constexpr size_t kLettersPerStep = 256;
constexpr size_t kMostSparePushes = 16;
constexpr int kLargestSparePush = 16'384;  // events

}  // namespace

Mailbox::Mailbox() : signal_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
  if (!signal_.is_open()) throw std::runtime_error("cannot create an eventfd: " + last_os_error());
}

void Mailbox::ring() { eventfd_write(signal_.get(), 1); }

bool Mailbox::post(Letter letter) {
  const std::lock_guard lock(mutex_);
  if (events_ >= kMostWaitingEvents) return false;
  events_ += letter.delivery.origins.size();
  letters_.push_back(std::move(letter));
  ring();
  return true;
}

void Mailbox::post_loss() {
  const std::lock_guard lock(mutex_);
  has_loss_ = true;
  ring();
}

void Mailbox::give_back(v1::Push push) {
  const std::lock_guard lock(mutex_);
  if (spare_.size() < kMostSparePushes && push.events_size() <= kLargestSparePush)
    spare_.push_back(std::move(push));
}

v1::Push Mailbox::spare_push() {
  v1::Push push;
  if (const std::lock_guard lock(mutex_); !spare_.empty()) {
    push = std::move(spare_.back());
    spare_.pop_back();
  }
  push.Clear();
  return push;
}

std::vector<Mailbox::Letter> Mailbox::collect() {
  const std::lock_guard lock(mutex_);
  std::vector<Letter> taken;
  if (std::exchange(has_loss_, false)) taken.emplace_back().delivery.loss.emplace();
  for (size_t events = 0;
       !letters_.empty() && events < kDeliveredEventsPerStep && taken.size() < kLettersPerStep;
       letters_.pop_front()) {
    events += letters_.front().delivery.origins.size();
    events_ -= letters_.front().delivery.origins.size();
    taken.push_back(std::move(letters_.front()));
  }
  if (eventfd_t rings = 0; letters_.empty()) eventfd_read(signal_.get(), &rings);
  return taken;
}

}  // namespace skewmon::internal
