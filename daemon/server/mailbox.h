// Carries deliveries from the listener's thread to the daemon's.
#pragma once

#include <deque>
#include <functional>
#include <mutex>

#include "base/file.h"
#include "node/ingest/delivery.h"

namespace skewmon::internal {

class Mailbox {
 public:
  struct Letter {
    Delivery delivery;
    std::function<void(const DeliveryResult&)> answer;  // empty when nobody waits
  };

  Mailbox();

  // Readable while it has letters.
  [[nodiscard]] int fd() const { return signal_.get(); }
  // False, with no effect, when it is full.
  bool post(Letter letter);
  // Events were lost whose stamps nobody knows. This always has room.
  void post_loss();
  // What one step can take.
  std::vector<Letter> collect();

  // A push that has been taken goes back, since freeing and making its strings would cost more than all else.
  void give_back(v1::Push push);
  v1::Push spare_push();

 private:
  void ring();

  FileDescriptor signal_;
  std::mutex mutex_;
  std::deque<Letter> letters_;
  std::vector<v1::Push> spare_;
  size_t events_ = 0;
  bool has_loss_ = false;
};

}  // namespace skewmon::internal
