// Sends lines to the daemon in batches, and reports each refusal with the place that it came from.
#pragma once

#include "base/error.h"
#include "client/pusher.h"
#include "input/trace_line.h"

namespace skewmon::internal {

class LineFeeder {
 public:
  LineFeeder(std::string directory, const v1::Description& daemon, bool json);

  // `read_at` is on the steady clock. Throws InputError for a line that cannot be sent.
  void add(const TraceLine& line, const Source& source, Duration read_at);
  void refuse(const Source& source, const std::string& reason);
  // Tells the daemon that events from that long ago on are missing.
  void admit_loss(Duration age);

  [[nodiscard]] bool is_full() const { return open_.events_size() >= Pusher::kEventsPerPush; }
  [[nodiscard]] bool has_room() const { return pusher_.has_room(); }
  [[nodiscard]] bool is_idle() const { return pusher_.is_idle(); }
  [[nodiscard]] size_t unanswered_events() const { return sources_.size(); }
  [[nodiscard]] size_t unanswered_pushes() const { return pusher_.unanswered(); }
  [[nodiscard]] bool has_news() const {
    return !open_.events().empty() || open_.has_dropped_since_monotonic_ns();
  }
  // Sends what has been added, if anything.
  void send(bool more);
  // For a caller that keeps sessions of its own: the push that is being filled, and the sending of it.
  v1::Push& open_push() { return open_; }
  void send_as_it_is(bool more) { pusher_.send_as_it_is(close_push(more)); }
  // Takes answers for up to `timeout`, or until `wake_fd` is readable.
  void wait(Duration timeout, int wake_fd = -1);
  // As wait(), but throws Unreachable once the daemon has been quiet for too long.
  void wait_impatiently(int wake_fd = -1);

  // Prints the totals with --json, and returns the exit code.
  [[nodiscard]] int finish() const;

 private:
  v1::Push close_push(bool more);

  std::string directory_;
  std::string host_;
  Duration time_unit_;
  bool json_;
  Pusher pusher_;
  v1::Push open_;
  std::vector<Duration> read_at_;  // of the open push's events
  std::deque<Source> sources_;     // of every event that has no answer yet
  uint64_t accepted_ = 0;
  uint64_t refused_ = 0;
};

}  // namespace skewmon::internal
